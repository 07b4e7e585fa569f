import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { range } from "../../../../../test/support/graphs.ts";
import { Rng } from "../../../src/random/rng.ts";
import { loadTables, sqlValues } from "./plain-sql.ts";
import { graphOf, PATHS, randomCells, randomTables, windowCase } from "./random-tables.ts";

const OPTIONS = [{ inclusive: true, nodes: true }, {}, { nodes: true }, { inclusive: true }];

let database: DuckDBInstance;
let connection: DuckDBConnection;
beforeAll(async () => {
  database = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false", threads: "1" });
  connection = await database.connect();
});
afterAll(() => {
  connection.closeSync();
  database.closeSync();
});

async function expectAsSql(g, tables, seed) {
  await loadTables(connection, tables);
  for (const [i, path] of PATHS.entries()) {
    const own = windowCase(tables, path, OPTIONS[(seed + i) % OPTIONS.length]);
    const expected = await sqlValues(connection, own);
    const values = await own.valuesOn(g);
    const wrong = values.flatMap((value, at) =>
      Object.is(value, expected[at])
        ? []
        : { path, aggregate: own.aggregates[at % own.aggregates.length], value, sql: expected[at] },
    );
    expect(values.length).toBe(expected.length);
    expect(wrong.slice(0, 3)).toEqual([]);
    expect(g.parse(String(own.query(g))).plan).toEqual(own.query(g).plan);
  }
}

/** Removes, changes and adds rows of any time, in the graph and in `tables` alike. */
async function update(g, { nodes, edges }, rng) {
  const gone = nodes.b.rows.splice(2, 1)[0].id;
  for (const table of Object.values(edges))
    table.rows = table.rows.filter(
      ({ src, dst }) => !(table.from === "b" && src === gone) && !(table.to === "b" && dst === gone),
    );
  const { src, dst } = edges.bc.rows[0];
  edges.bc.rows = edges.bc.rows.filter((row) => row.src !== src || row.dst !== dst);
  await g.update({ removeNodes: { b: [gone] }, removeEdges: { bc: [{ src, dst }] } });

  const changed = { id: nodes.b.rows[0].id, ...randomCells(rng, nodes.b.isTimed), s: "none" };
  const added = { id: nodes.b.idOf(77), ...randomCells(rng, nodes.b.isTimed) };
  nodes.b.rows = [changed, ...nodes.b.rows.slice(1), added];
  const any = (type) => nodes[type].rows[rng.below(nodes[type].rows.length)].id;
  const more = (type) =>
    range(12).map(() => ({
      src: any(edges[type].from),
      dst: any(edges[type].to),
      ...randomCells(rng, edges[type].isTimed),
    }));
  const rows = { ab: more("ab"), bc: more("bc") };
  for (const [type, own] of Object.entries(rows)) edges[type].rows.push(...own);
  await g.update({ nodes: { b: [changed, added] }, edges: rows });
}

describe("window aggregates equal plain SQL", () => {
  it.each(range(8))("on random schema %i", async (seed) => {
    const tables = randomTables(seed);
    await using g = await graphOf(tables);
    await expectAsSql(g, tables, seed);
    if (seed % 2 === 1) return;
    await update(g, tables, new Rng(seed, 1));
    await expectAsSql(g, tables, seed);
  });
});
