import type { EdgePart, EdgeSplit, Graph } from "@hopgraph/engine";
import type { Assessment } from "../../heads/head.ts";
import { LINK_HEAD } from "../../heads/link-head.ts";
import type { Baselines } from "../../task-spec.ts";
import { overallAssessment, splitOf } from "../edge-types.ts";
import { withRanking } from "../link-evaluation.ts";
import type { LinkExample } from "../link-examples.ts";
import { type RankingSettings, rankWith } from "../link-ranking.ts";
import { edgeOf, type LinkReadouts } from "../link-readouts.ts";
import { labelTimes } from "../link-time-notes.ts";
import type { PairReadout } from "../pair-readout.ts";
import { commonNeighbours } from "./common-neighbours.ts";
import { CountingRules } from "./counting-rules.ts";
import type { LinkHeuristic } from "./heuristic.ts";
import { countingRankers, heuristicScorer, pairAssessor } from "./heuristic-scores.ts";
import { type EdgeColumns, SeenEdges } from "./seen-edges.ts";
import { fitWithoutGraph, productScorer } from "./without-graph.ts";

/** As shares of the time that the training edges span. The first serves where there is no validation. */
const HALF_LIVES = [1 / 16, 1 / 4, 1 / 64, 1 / 256];
const NO_DECAY = Number.POSITIVE_INFINITY;

/** One way to set a baseline's parameters. */
interface RuleVariant {
  readonly name: string;
  make(rules: CountingRules, seen: SeenEdges): LinkHeuristic;
}

/** What the baselines of one run share with its model. */
interface LinkBaselineSetting {
  readonly readout: PairReadout;
  readonly whole: Graph;
  readonly split: EdgeSplit;
  readonly ranking: Partial<RankingSettings>;
}

async function countingVariants({ readout, whole, split }: LinkBaselineSetting): Promise<RuleVariant[]> {
  const { edge, from, to } = readout.queries.route;
  const { first = 0, last = 0 } = (await labelTimes(split.train)) ?? {};
  const halfLives = first < last ? HALF_LIVES.map((share) => share * (last - first)) : [];
  // A temporal model's negative keeps its source, so the source says nothing.
  const weighings = readout.isTemporal ? [false] : [true, false];
  const ways = from === to && whole.schema.edges[edge].directed ? [true, false] : [false];
  const variants = (name: string, rule: "popularity" | "repeats", lives: number[], flags: boolean[]): RuleVariant[] =>
    lives.flatMap((life) => flags.map((flag) => ({ name, make: (rules: CountingRules) => rules[rule](life, flag) })));
  return [
    ...variants("popularity", "popularity", [NO_DECAY], weighings),
    ...variants("recentPopularity", "popularity", halfLives, weighings),
    // A random split keeps a pair's edges together, so nothing that it holds out is a repeat.
    ...(split.test.by === "random" ? [] : variants("repeats", "repeats", [NO_DECAY, ...halfLives], ways)),
  ];
}

/** Nothing unless a part has both edges and negatives. */
async function examplesOf({ readout, whole }: LinkBaselineSetting, part: EdgePart): Promise<LinkExample[] | undefined> {
  const examples = part.labelEdges > 0 ? await readout.examples(whole, part) : [];
  return new Set(examples.map(({ target }) => target)).size === 2 ? examples : undefined;
}

/** Scores some rules on a part, and after them any trained network. */
async function assess(
  { readout, whole, split, ranking }: LinkBaselineSetting,
  part: EdgePart,
  examples: readonly LinkExample[],
  variants: readonly RuleVariant[],
  network?: PairReadout,
): Promise<Assessment[]> {
  const { route } = readout.queries;
  const { top, signal } = ranking;
  signal?.throwIfAborted();
  const seen = await SeenEdges.read(readout, whole, split.train, part);
  const rules = new CountingRules(seen.edges.get(route.edge) as EdgeColumns, seen.extent);
  const heuristics = variants.map(({ make }) => make(rules, seen));
  const pairs = heuristics.map(await pairAssessor(seen, route, examples));
  const scorers = heuristics.map((heuristic) => heuristicScorer(seen, heuristic));
  if (network) {
    const untimed = examples.map((example) => ({ ...example, time: undefined }));
    pairs.push(await LINK_HEAD.evaluate(network.scoredBatches(whole, part, untimed, signal)));
    scorers.push(productScorer(network, readout.graphToScore(whole, part), seen));
  }
  const rankers = countingRankers(seen, route, scorers);
  const lists = top === undefined ? [] : await rankWith(rankers, readout, part, { ...ranking, top }, whole);
  return pairs.map((own, at) => withRanking(own, lists[at]));
}

/** For each name, the variant that does best on validation; or without that the first. */
async function bestVariants(setting: LinkBaselineSetting): Promise<RuleVariant[]> {
  const variants = await countingVariants(setting);
  const names = [...new Set(variants.map(({ name }) => name))];
  const { validation } = setting.split;
  const examples = names.length < variants.length && (await examplesOf(setting, validation));
  const found = examples ? await assess(setting, validation, examples, variants) : [];
  const lead = (a: number, b: number, score: string): number => found[b].scores[score] - found[a].scores[score];
  const order = [...found.keys()].sort(
    (a, b) => found[b].mainScore - found[a].mainScore || lead(a, b, "mrr") || lead(a, b, "auc"),
  );
  const ranked = [...order.map((at) => variants[at]), ...variants];
  return names.map((name) => ranked.find((variant) => variant.name === name) as RuleVariant);
}

/** Simple predictors of one edge type, scored as the model is on the test part. They see the edges that it may see. */
async function baselinesOfType(
  readout: PairReadout,
  split: EdgeSplit,
  ranking: Partial<RankingSettings>,
): Promise<Baselines> {
  const setting = { readout, whole: readout.whole.pin(), split, ranking };
  const { from, to } = readout.queries.route;
  const examples = await examplesOf(setting, split.test);
  if (!examples) return {};
  const paths: RuleVariant = { name: "commonNeighbours", make: (_, seen) => commonNeighbours(seen, [from, to]) };
  const variants = [...(await bestVariants(setting)), paths];
  const network = await fitWithoutGraph(readout, split, ranking.signal);
  using _ = network?.model;
  const found = await assess(setting, split.test, examples, variants, network);
  const named = found.map((own, at) => [variants[at]?.name ?? "noGraph", own] as const);
  // Where no pair repeats, that rule scores all alike.
  return Object.fromEntries(named.filter(([name, { scores }]) => name !== "repeats" || scores.auc !== 0.5));
}

/** Each is scored on every edge type, so one that does not apply to a type gives the scores of `popularity` there. */
export async function linkBaselines(
  readouts: LinkReadouts,
  split: EdgeSplit,
  ranking: Partial<RankingSettings>,
): Promise<Baselines> {
  const byType: [edge: string, Baselines][] = [];
  for (const readout of readouts) {
    const found = await baselinesOfType(readout, splitOf(split, edgeOf(readout)), ranking);
    if (found.popularity) byType.push([edgeOf(readout), found]);
  }
  const names = new Set(byType.flatMap(([, found]) => Object.keys(found)));
  const overall = (name: string): Assessment =>
    overallAssessment(new Map(byType.map(([edge, found]) => [edge, found[name] ?? found.popularity])), readouts.length);
  return Object.fromEntries([...names].map((name) => [name, overall(name)]));
}
