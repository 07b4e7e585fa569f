import { show } from "@hopgraph/gsl";
import { type NodeTable, newNodeTable } from "../tables/tables.ts";
import { VertexIdLookup } from "../tables/vertex-ids.ts";
import type { NodeSpec } from "./check-manifest.ts";
import { dataFieldParsers } from "./fields/data-fields.ts";
import type { FieldParser } from "./fields/field-parser.ts";
import type { VertexIdResolver } from "./fields/ids.ts";
import { type JoinedTable, joinTable } from "./join-table.ts";
import { readSettingsOf, type TableReadSettings } from "./read-settings.ts";
import { readTable } from "./read-table.ts";
import type { LoadSession } from "./sources/load-session.ts";

function uniqueIdField(spec: NodeSpec, ids: VertexIdResolver): FieldParser {
  return {
    columns: [spec.id],
    read([cells]) {
      const first = ids.index.size;
      const indices = new Int32Array(cells.count);
      ids.read(cells, "add", indices);
      const repeat = indices.findIndex((index, i) => index !== first + i);
      if (repeat < 0) return;
      const id = show(cells.text(repeat));
      throw cells.errorAt(repeat, `an earlier row already has the ${ids.type} id ${id}. Remove or rename one of them.`);
    },
  };
}

/** Reads a vertex table. It is finished by the function returned, after the edges, which may add vertices to it. */
export async function loadNodes(
  spec: NodeSpec,
  ids: VertexIdResolver,
  session: LoadSession,
): Promise<() => { table: NodeTable; reading: TableReadSettings }> {
  const fields = dataFieldParsers(ids.type, spec, session.notes);
  const header = await readTable(ids.type, spec, [uniqueIdField(spec, ids), ...fields.fields], session);

  const joins: (() => JoinedTable)[] = [];
  for (const join of spec.join ?? []) joins.push(await joinTable(join, ids, session));
  return () => {
    const { index } = ids;
    const own = fields.finish(index.size);
    const joined = joins.map((finish) => finish());
    const parts = [own, ...joined];
    const data = {
      columns: new Map([["id", index.column()], ...parts.flatMap(({ data }) => [...data.columns])]),
      vocabularies: new Map(parts.flatMap(({ data }) => [...data.vocabularies])),
      attrs: Object.assign({}, ...parts.map(({ data }) => data.attrs)),
    };
    const specs = parts.map((part) => part.spec);
    const learned = Object.assign({}, ...specs, { attrs: Object.assign({}, ...specs.map(({ attrs }) => attrs)) });
    return {
      table: newNodeTable(data, new VertexIdLookup(index)),
      reading: {
        ...readSettingsOf({ spec: learned, times: own.times }, header),
        ...(joined.length > 0 && { joined: joined.map(({ readSettings }) => readSettings) }),
      },
    };
  };
}
