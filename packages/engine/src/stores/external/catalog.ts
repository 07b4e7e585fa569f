import type { EdgeRoute, EdgeSchema, NodeSchema, Schema, StoreName, TableRef, TableSchema } from "@hopgraph/gsl";
import { deepFreeze } from "@hopgraph/gsl";
import { Vocabulary, type VocabularyTerm } from "../../columns/vocabulary.ts";
import type { TableReadSettings } from "../../ingest/read-settings.ts";
import { recordIndexSpace } from "../../tables/lineage.ts";
import { attrKey } from "../../tables/tables.ts";
import type { TableStatistics } from "../../versions/table-statistics.ts";
import type { ColumnLayout } from "./cells.ts";

/** All that is known of a vertex or edge type without reading a row. */
export interface CatalogTable extends TableRef {
  readonly facts: TableStatistics;
  /** One more than the greatest index. */
  readonly extent: number;
  /** Whether its members, in stored order, are other than 0 … extent - 1. */
  readonly isScattered?: boolean;
  readonly columns: readonly ColumnLayout[];
  /** By the key of each column of codes. */
  readonly vocabularies: Readonly<Record<string, readonly VocabularyTerm[]>>;
  readonly reading?: TableReadSettings;
}

/** What opening a store reads. It is JSON. `Own` is the layout that is particular to that kind of store. */
export interface CatalogData<Own = unknown> {
  readonly version: number;
  /** The stamps of the latest versions, up to this one. */
  readonly stamps: readonly number[];
  readonly tables: readonly CatalogTable[];
  readonly own: Own;
}

/** A catalog's data, with lookups by type and the schema that it implies. */
export class StoreCatalog<Own = unknown> {
  readonly #vocabularies = new Map<CatalogTable, Map<string, Vocabulary>>();

  constructor(readonly data: CatalogData<Own>) {}

  get own(): Own {
    return this.data.own;
  }

  /** The position of a table, by which stores name it, since a type's name is a user's text. */
  numberOf({ of, type }: TableRef): number {
    return this.data.tables.findIndex((table) => table.of === of && table.type === type);
  }

  table(ref: TableRef): CatalogTable {
    return this.data.tables[this.numberOf(ref)];
  }

  edges({ edge }: Pick<EdgeRoute, "edge">): CatalogTable {
    return this.table({ of: "edges", type: edge });
  }

  vocabularies(table: CatalogTable): ReadonlyMap<string, Vocabulary> {
    const made =
      this.#vocabularies.get(table) ??
      new Map(Object.entries(table.vocabularies).map(([key, terms]) => [key, Vocabulary.of(terms)]));
    this.#vocabularies.set(table, made);
    return made;
  }

  stampAt(version: number): number | undefined {
    return this.data.stamps[this.data.stamps.length - 1 - (this.data.version - version)];
  }

  /** `token` gives an object that identifies a vertex type's numbering. */
  schema(store: StoreName, strategies: readonly string[], token: (type: string) => object): Schema {
    const typesOf = (of: TableRef["of"]): CatalogTable[] => this.data.tables.filter((table) => table.of === of);
    const nodes = typesOf("nodes").map((table) => {
      const schema: NodeSchema = { idType: columnOf(table, "id")?.size ? "int" : "text", ...tableSchemaOf(table) };
      recordIndexSpace(schema, { token: token(table.type), extent: table.extent });
      return [table.type, schema];
    });
    const edges = typesOf("edges").map((table) => {
      const { hasLoops: _, ...ends } = endsOf(table);
      return [table.type, { ...ends, ...tableSchemaOf(table) } satisfies EdgeSchema];
    });
    return deepFreeze({ nodes: Object.fromEntries(nodes), edges: Object.fromEntries(edges), strategies, store });
  }
}

export const columnOf = ({ columns }: CatalogTable, key: string): ColumnLayout | undefined =>
  columns.find((column) => column.key === key);

export type EdgeEndStatistics = NonNullable<TableStatistics["ends"]>;

export const endsOf = ({
  facts,
}: CatalogTable): Pick<EdgeSchema, "from" | "to" | "directed" | "maxDegree" | "timeRange"> & {
  readonly hasLoops: boolean;
} => facts.ends as EdgeEndStatistics;

function tableSchemaOf(table: CatalogTable): TableSchema {
  const { facts, vocabularies } = table;
  const attrs = Object.entries(facts.attrs).map(([name, attr]) => {
    const vocabulary = vocabularies[attrKey(name)];
    return [name, { ...attr, ...(vocabulary && { vocabulary }) }];
  });
  const label = facts.targets ? undefined : columnOf(table, "label");
  return {
    count: facts.count,
    attrs: Object.fromEntries(attrs),
    label: label && { multi: !label.size, classes: vocabularies.label, count: facts.labelled ?? 0 },
    ...(facts.targets && { numberLabel: { columns: facts.targets, count: facts.labelled ?? 0 } }),
    weighted: columnOf(table, "weight") !== undefined,
    timed: columnOf(table, "time") !== undefined,
    splits: facts.splits,
  };
}

/** Every way to cross an edge type: from its sources, from its destinations, and both at once. */
export function routesOf(table: CatalogTable): EdgeRoute[] {
  const edge = table.type;
  const { from, to, directed } = endsOf(table);
  const both: EdgeRoute[] = from === to ? [{ edge, direction: "both", from, to }] : [];
  if (!directed && from === to) return both;
  return [{ edge, direction: "out", from, to }, { edge, direction: "in", from: to, to: from }, ...both];
}
