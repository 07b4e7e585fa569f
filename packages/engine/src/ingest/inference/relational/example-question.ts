import { basename } from "node:path";
import type { Schema } from "@hopgraph/gsl";
import { countBy } from "../../../platform/group-by.ts";
import { bareName } from "../find-tables.ts";
import { areSameColumns, nameOf, type RelatedTable } from "./related-table.ts";
import type { RelationalTypes } from "./relational-types.ts";
import type { TableColumns } from "./table-columns.ts";

const DAY_MS = 86_400_000;
/** In days, the longest first. */
const WINDOWS = [30, 7, 1];
/** So many windows leave some to train on, after validation and test. */
const MIN_WINDOWS = 8;
/** With fewer rows, a table makes too few examples. */
const MIN_ENTITIES = 20;

const PEOPLE = /customer|user|client|member|account|household|patient|player|driver|student|person/i;
const KEYWORD = /^(?:for|where|and|or|not|in|is|null|true|false)$/i;

const isPlain = (name: string): boolean => /^[a-z_]\w*$/i.test(name) && !KEYWORD.test(name);

/** A question that these tables can answer: how many rows will name a row of another table, or else a column's value. */
export function exampleQuestion(
  columns: ReadonlyMap<RelatedTable, TableColumns>,
  { nodes, edges }: RelationalTypes,
  schema: Schema,
): string | undefined {
  const tables = [...columns.keys()];
  const typeOf = (own: RelatedTable): string =>
    (nodes.find(({ owner }) => owner === own) ?? edges.find(({ owner }) => owner === own))?.name ?? own.name;
  const typeNames = new Set([...nodes, ...edges].map(({ name }) => name));
  const uses = countBy(tables, ({ name }) => name);
  /** A table of several files, or one whose name is another's too, goes by its type's name. */
  function wordFor(own: RelatedTable): string | undefined {
    const [{ file, source }, second] = own.table.parts;
    const isNamed = !second && (source !== undefined || bareName(basename(file.path)) === own.name);
    const isClear = isNamed && uses.get(own.name) === 1 && !typeNames.has(own.name);
    return [...(isClear ? [own.name] : []), typeOf(own)].find(isPlain);
  }

  const forecasts = tables.flatMap((own) =>
    own.keys.flatMap(({ target, references }) => {
      const edge = edges.find(({ owner }) => owner === own);
      const range = edge && schema.edges[edge.name].timeRange;
      const days = range && WINDOWS.find((length) => range.last - range.first >= MIN_WINDOWS * length * DAY_MS);
      const isOnlyKey = own.keys.filter((key) => key.target === target).length === 1;
      const isDirect = isOnlyKey && target !== own && areSameColumns(references, target.id);
      if (!days || !isDirect || !wordFor(own) || !wordFor(target)) return [];
      const id = target.id.length === 1 && isPlain(nameOf(target.id[0])) ? `.${nameOf(target.id[0])}` : "";
      return {
        text: `PREDICT COUNT(${wordFor(own)}.*, 0, ${days}, days) FOR EACH ${wordFor(target)}${id}`,
        rank: 2 * Number(target.table.rows >= MIN_ENTITIES) + Number(PEOPLE.test(target.name)),
        rows: schema.edges[edge.name].count,
      };
    }),
  );
  const values = [...columns].flatMap(([own, { attributes }]) =>
    attributes
      .filter(({ name, type, column }) => isPlain(name) && column.distinct.size > 1 && /^(?:float|int)$/.test(type))
      .filter(() => wordFor(own) && nodes.some(({ owner, name }) => owner === own && schema.nodes[name].timed))
      .map(({ name, type }) => ({
        text: `PREDICT ${wordFor(own)}.${name} FOR EACH ${wordFor(own)}`,
        rank: Number(type === "float") - 2,
        rows: own.table.rows,
      })),
  );
  return [...forecasts, ...values].sort((a, b) => b.rank - a.rank || b.rows - a.rows)[0]?.text;
}
