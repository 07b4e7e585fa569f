import { Rng } from "@hopgraph/engine/internal";
import { graph } from "hopgraph";
import pg from "pg";
import { median } from "../median.ts";

const [SIDE, ROOTS, ROUNDS] = [1000, 100, 5];

function gridEdges(): number[][] {
  const cells = Array.from({ length: SIDE * SIDE }, (_, cell) => cell);
  return cells.flatMap((cell) => [
    ...((cell + 1) % SIDE ? [[cell, cell + 1]] : []),
    ...(cell + SIDE < cells.length ? [[cell, cell + SIDE]] : []),
  ]);
}

/** Graph scan beside the usual recursive CTE and a leaner one, over the same lists. All are prepared, and must give the same depths. */
export async function graphScan(url: string): Promise<void> {
  await using g = await graph().edge("e", { source: gridEdges(), from: "v", to: "v", directed: false }).load();
  await g.save(url, { order: "partition", replace: true });
  const client = new pg.Client(url);
  await client.connect();
  await client.query("set jit = off");
  const [{ name }] = (await client.query("select name from hopgraph.hopgraph_tables where holds = 'lists'")).rows;
  const lists = `hopgraph.${name}`;
  const searches = {
    joined: `(with recursive found (vertex, targets, depth) as (select vertex, targets, 0 from ${lists} where vertex = $1 union all
      select distinct l.vertex, l.targets, depth + 1 from found join ${lists} as l on l.vertex = any(found.targets) where depth < $2)
      select vertex, min(depth) as depth from found group by vertex) as found`,
    unnested: `(with recursive found (vertex, depth) as (select $1::int, 0 union
      select unnest(targets), depth + 1 from found join ${lists} using (vertex) where depth < $2)
      select vertex, min(depth) as depth from found group by vertex) as found`,
    scan: "hopgraph.graph_scan('e', 'both', $1, $2)",
  };
  const rng = new Rng(1);
  const roots = Array.from({ length: ROOTS }, () => rng.below(SIDE * SIDE));

  async function timed(way: keyof typeof searches, depth: number): Promise<{ ms: number; answer: string }> {
    const [text, started, rows] = [
      `select count(*), sum(vertex::bigint * depth) from ${searches[way]}`,
      performance.now(),
      [] as unknown[],
    ];
    for (const root of roots) rows.push((await client.query({ name: way, text, values: [root, depth] })).rows);
    return { ms: (performance.now() - started) / ROOTS, answer: JSON.stringify(rows) };
  }

  console.log(
    "| Depth | Graph scan | CTE that joins lists | Ratio | CTE that unnests first | Ratio |\n| --: | --: | --: | --: | --: | --: |",
  );
  for (const depth of [2, 10, 20]) {
    const rounds: Awaited<ReturnType<typeof timed>>[][] = [];
    for (let round = 0; round < ROUNDS; round++)
      rounds.push([await timed("scan", depth), await timed("joined", depth), await timed("unnested", depth)]);
    if (new Set(rounds.flat().map(({ answer }) => answer)).size > 1)
      throw new Error(`The searches differ at depth ${depth}.`);
    const [scan, ...others] = [0, 1, 2].map((way) => median(rounds.map((round) => round[way].ms)));
    console.log(
      `| ${depth} | ${scan.toFixed(2)} ms | ${others.map((ms) => `${ms.toFixed(2)} ms | ${(ms / scan).toFixed(1)}`).join(" | ")} |`,
    );
  }
  await client.end();
}
