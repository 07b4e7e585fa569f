import { join } from "node:path";
import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { MultiDirectedGraph } from "graphology";
import { type Graph, graph } from "hopgraph";

export type Row = Record<string, number | string>;

/** Tables as SELECTs over a set's files. `$folder` is its folder, and every number is an integer. */
interface Tables {
  readonly nodes: Record<string, string>;
  readonly edges: Record<string, { readonly from: string; readonly to: string; readonly sql: string }>;
}

const among = (pairs: string): Tables => ({
  nodes: { v: `SELECT DISTINCT unnest([src, dst]) AS id FROM (${pairs}) ORDER BY id` },
  edges: { e: { from: "v", to: "v", sql: pairs } },
});
const pairsIn = (source: string): string => `SELECT src::INT AS src, dst::INT AS dst FROM ${source} AS t(src, dst)`;
const csv = (file: string, more = ""): string => `read_csv($folder || '/${file}'${more})`;

export const SETS: Record<string, Tables> = {
  "movielens-small": {
    nodes: {
      person: `SELECT DISTINCT userId::INT AS id FROM ${csv("ratings.csv.gz")} ORDER BY id`,
      movie: `SELECT movieId::INT AS id, split_part(genres, '|', 1) AS genre,
        coalesce(try_cast(regexp_extract(title, '\\((\\d{4})\\)', 1) AS INT), 0) AS made FROM ${csv("movies.csv")}`,
    },
    edges: {
      rates: {
        from: "person",
        to: "movie",
        sql: `SELECT userId::INT AS src, movieId::INT AS dst, (2 * rating)::INT AS halves FROM ${csv("ratings.csv.gz")}`,
      },
    },
  },
  imdb: {
    nodes: {
      movie: `SELECT id::INT AS id, label::INT AS genre, title::TEXT AS title FROM ${csv("movies.csv")}`,
      actor: `SELECT id::INT AS id, name FROM ${csv("actors.csv")}`,
      director: `SELECT id::INT AS id, name FROM ${csv("directors.csv")}`,
    },
    edges: {
      stars: { from: "movie", to: "actor", sql: pairsIn(csv("movie_actor.csv")) },
      directed_by: { from: "movie", to: "director", sql: pairsIn(csv("movie_director.csv")) },
    },
  },
  "soc-slashdot0902": among(pairsIn(csv("soc-Slashdot0902.txt.gz", ", skip = 4, header = false, delim = '\t'"))),
  "musae-github": among(pairsIn(csv("edges.csv.gz"))),
};

/** One data set, in each of the three systems, with the indexes that each can use. */
export interface Loaded {
  readonly nodes: Record<string, Row[]>;
  readonly edges: Record<string, { readonly from: string; readonly to: string; readonly rows: Row[] }>;
  readonly hopgraph: Graph;
  readonly duckdb: DuckDBConnection;
  /** Keys are `type:id`, and each edge has its `type`. */
  readonly graphology: MultiDirectedGraph;
}

export const fieldsOf = (rows: readonly Row[]): string[] =>
  Object.keys(rows[0]).filter((name) => name !== "src" && name !== "dst");

export function loadHopgraph({ nodes, edges }: Pick<Loaded, "nodes" | "edges">): Promise<Graph> {
  const attrsOf = (rows: Row[]): Record<string, { type: "int" | "string"; index: true }> =>
    Object.fromEntries(
      fieldsOf(rows)
        .filter((name) => name !== "id")
        .map((name) => [name, { type: typeof rows[0][name] === "number" ? "int" : "string", index: true }]),
    );
  let builder = graph();
  for (const [type, source] of Object.entries(nodes))
    builder = builder.node(type, { source, attrs: attrsOf(source) }) as never;
  for (const [type, { from, to, rows }] of Object.entries(edges))
    builder = builder.edge(type, { source: rows, from, to, attrs: attrsOf(rows) }) as never;
  return builder.load() as Promise<never>;
}

export async function load(name: string, data: string): Promise<Loaded> {
  const duckdb = await (await DuckDBInstance.create()).connect();
  async function create(table: string, sql: string): Promise<Row[]> {
    await duckdb.run(`CREATE TABLE ${table} AS ${sql}`, { folder: join(data, name) });
    const rows = (await duckdb.runAndReadAll(`FROM ${table}`)).getRowObjects() as Row[];
    for (const column of Object.keys(rows[0]))
      await duckdb.run(`CREATE INDEX ${table}_${column} ON ${table} (${column})`);
    return rows;
  }
  const [nodes, edges]: [Loaded["nodes"], Loaded["edges"]] = [{}, {}];
  const graphology = new MultiDirectedGraph();
  for (const [type, sql] of Object.entries(SETS[name].nodes)) {
    nodes[type] = await create(type, sql);
    for (const row of nodes[type]) graphology.addNode(`${type}:${row.id}`, row);
  }
  for (const [type, { from, to, sql }] of Object.entries(SETS[name].edges)) {
    edges[type] = { from, to, rows: await create(type, sql) };
    for (const row of edges[type].rows) graphology.addEdge(`${from}:${row.src}`, `${to}:${row.dst}`, { type, ...row });
  }
  return { nodes, edges, duckdb, graphology, hopgraph: await loadHopgraph({ nodes, edges }) };
}
