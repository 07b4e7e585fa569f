// `HOPGRAPH_DATA=DIR npm run bench:queries [seed]`: generated exact queries under every plan, beside DuckDB and graphology.
import { Rng } from "@hopgraph/engine/internal";
import { HopgraphError, type QueryResult } from "hopgraph";
import { median } from "../median.ts";
import { byGraphology } from "./by-graphology.ts";
import { type Loaded, load, SETS } from "./data-sets.ts";
import { gslOf, sqlOf } from "./dialects.ts";
import { sharedSums } from "./shared-sums.ts";
import { hubStars } from "./stars.ts";
import { race, rowsOf } from "./timing.ts";
import { type Question, Workload } from "./workload.ts";

const [QUERIES, WARM_UP, MOST_ROWS] = [75, 15, 200_000];
/** A plan that would read more edges than this is not timed, and a query is left out if all its plans would. */
const maxEdges = 5_000_000;

interface Timed {
  /** The chosen plan's time over the fastest plan's. Undefined if there is only one. */
  readonly regret?: number;
  readonly hopgraph: number;
  readonly fromText: number;
  readonly duckdb: number;
  readonly graphology: number;
}

async function measure(set: Loaded, question: Question): Promise<Timed | undefined> {
  const [{ hopgraph: g, duckdb }, text, sql] = [set, gslOf(question), sqlOf(question)];
  const marks = (await g.query(text).explain()).match(/^[* ](?= \d+: )/gm) as string[];
  const sizes: (number | undefined)[] = [];
  for (const plan of marks.keys()) {
    const size = rowsOf(g.query(text, { plan, maxEdges, maxRows: MOST_ROWS })).catch((error) => {
      if (error instanceof HopgraphError && error.code === "LIMIT_EXCEEDED") return undefined;
      throw error;
    });
    sizes.push(await size);
  }
  const rows = sizes.find((size) => size !== undefined);
  if (rows === undefined) return undefined;
  const plans = [...marks.keys()].filter((plan) => sizes[plan] !== undefined || marks[plan] === "*");
  const answerOf = (result: QueryResult) => (): Promise<number> => rowsOf(result);
  const forced = await race(
    plans.map((plan) => answerOf(g.query(text, { plan }))),
    rows,
    text,
  );
  const regret = marks.length > 1 ? forced[plans.indexOf(marks.indexOf("*"))] / Math.min(...forced) : undefined;
  const [hopgraph, fromText] = await race([answerOf(g.query(text)), () => rowsOf(g.query(text))], rows, text);
  // Apart, since whatever runs just after DuckDB finds its caches cold.
  const prepared = await duckdb.prepare(sql);
  const [bySql] = await race([async () => (await prepared.run()).rowCount], rows, sql);
  prepared.destroySync();
  const [graphology] = await race([byGraphology(set, question)], rows, text);
  return { regret, hopgraph, fromText, duckdb: bySql, graphology };
}

const regretsOf = (all: readonly Timed[]): number[] => all.flatMap(({ regret }) => regret ?? []);
const shareOfGoodPlans = (all: readonly Timed[]): number =>
  regretsOf(all).filter((regret) => regret <= 1.1).length / regretsOf(all).length;
const ratio = (all: readonly Timed[], peer: "duckdb" | "graphology"): number =>
  median(all.map((one) => one[peer] / one.hopgraph));
const medianMs = (all: readonly Timed[], system: Exclude<keyof Timed, "regret">): string =>
  median(all.map((one) => one[system])).toPrecision(2);

const summary = (all: readonly Timed[]): object => ({
  "with a choice": regretsOf(all).length,
  "within 10%": `${Math.round(100 * shareOfGoodPlans(all))}%`,
  "Hopgraph ms": medianMs(all, "hopgraph"),
  "from text": medianMs(all, "fromText"),
  DuckDB: medianMs(all, "duckdb"),
  graphology: medianMs(all, "graphology"),
  "against DuckDB": ratio(all, "duckdb").toFixed(1),
  "against graphology": ratio(all, "graphology").toFixed(2),
});

const all: Timed[] = [];
const [summaries, stars, sums]: Record<string, object>[] = [{}, {}, {}];
for (const [number, name] of Object.keys(SETS).entries()) {
  const set = await load(name, process.env.HOPGRAPH_DATA ?? "data");
  const rng = new Rng(Number(process.argv[2] ?? 1), number);
  const [workload, timed] = [new Workload(set, rng), [] as Timed[]];
  while (timed.length < WARM_UP + QUERIES) {
    const one = await measure(set, workload.next());
    if (one) timed.push(one);
  }
  all.push(...timed.slice(WARM_UP));
  summaries[name] = summary(timed.slice(WARM_UP));
  stars[name] = await hubStars(set, rng);
  sums[name] = await sharedSums(set);
  await set.hopgraph.close();
  set.duckdb.closeSync();
}
console.table({ ...summaries, all: summary(all) });
console.table(stars);
console.table(sums);
if (shareOfGoodPlans(all) < 0.85 || ratio(all, "duckdb") < 1 || ratio(all, "graphology") < 1) process.exitCode = 1;
