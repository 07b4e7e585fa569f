import type { Rng } from "@hopgraph/engine/internal";
import { median } from "../median.ts";
import { type Loaded, loadHopgraph } from "./data-sets.ts";
import { race, rowsOf } from "./timing.ts";

const [HUBS, STARS] = [20, 40];

/** Stars of two or three of the vertices that the most edges reach, which are the hubs: compressed, plain, and in SQL. */
export async function hubStars(set: Loaded, rng: Rng): Promise<Record<string, string | number>> {
  const [[edge, { rows }]] = Object.entries(set.edges);
  const degrees = new Map<unknown, number>();
  for (const { dst } of rows) degrees.set(dst, (degrees.get(dst) ?? 0) + 1);
  const hubs = [...degrees].sort((a, b) => b[1] - a[1]).slice(0, HUBS);
  await using compressed = await loadHopgraph(set);
  const { edges, compressedEdges } = await compressed.compress(edge, { threshold: hubs[HUBS - 1][1] });

  const times = [];
  for (let star = 0; star < STARS; star++) {
    const left = hubs.map(([id]) => id as number);
    const ids = Array.from({ length: 2 + (star % 2) }, () => left.splice(rng.below(left.length), 1)[0]);
    const results = [compressed, set.hopgraph].map((g) => g.query(g.match(ids.map((id) => ["?s", edge, id]))));
    const joins = ids.map((id, i) => `${edge} e${i}${i > 0 ? ` ON e${i}.src = e0.src AND e${i}.dst = ${id}` : ""}`);
    const sql = `SELECT DISTINCT e0.src FROM ${joins.join(" JOIN ")} WHERE e0.dst = ${ids[0]}`;
    const prepared = await set.duckdb.prepare(sql);
    const bySql = async (): Promise<number> => (await prepared.run()).rowCount;
    const size = await bySql();
    const own = results.map((result) => () => rowsOf(result));
    times.push([...(await race(own, size, sql)), ...(await race([bySql], size, sql))]);
    prepared.destroySync();
  }
  return {
    "edges saved": `${((100 * (edges - compressedEdges)) / edges).toFixed(2)}%`,
    "compressed ms": median(times.map(([own]) => own)).toPrecision(2),
    "against intersection": median(times.map(([own, plain]) => plain / own)).toFixed(2),
    "against SQL": median(times.map(([own, , sql]) => sql / own)).toFixed(1),
  };
}
