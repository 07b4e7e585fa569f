import type { Graph, Id, SubGraph } from "@hopgraph/engine";
import { isRecord, show, timeAmong } from "@hopgraph/gsl";
import { badArgument, checkScores } from "../../checks.ts";
import { explainSample, outcomeOf } from "../../explain/explain-sample.ts";
import type { ExplainOptions, Explanation, LabelReason } from "../../explain/explanation.ts";
import { computeValues } from "../../tensors/from-arrays.ts";
import { checkPair, explainedOutput, pairText } from "../explained-output.ts";
import { type EdgeSample, edgeSamples, edgeTensors } from "./edge-batches.ts";
import { ownAttrs, WEIGHT } from "./edge-input.ts";
import type { EdgeReadout } from "./edge-readout.ts";
import type { EdgeRows } from "./edge-table.ts";
import { type StatisticsDesign, statisticsLayout, withMeanLabels } from "./label-statistics.ts";
import { countOf, LABEL_COUNT } from "./label-totals.ts";
import { givenEdges } from "./new-edges.ts";

/**
 * An edge to explain, such as a row that `predict` gave. Without `attrs` or `weight` it is the graph's last edge between its
 * ends, of that `time` if one is given. With them, or if there is none, it is a new edge.
 *
 * @example
 * using fraud = await EdgeClassifier.load("runs/fraud", g);
 * await fraud.explain({ src: 40, dst: "A-17", attrs: { amount: 12.5 } });
 */
export interface ExplainedEdge {
  readonly src: Id;
  readonly dst: Id;
  readonly time?: number | Date | string;
  readonly attrs?: Readonly<Record<string, unknown>>;
  readonly weight?: number;
}

/** The stored or new edge that is meant. */
export async function edgeToExplain(
  readout: EdgeReadout,
  g: Graph,
  edge: ExplainedEdge,
  options: ExplainOptions,
): Promise<{ edges: EdgeRows; row: number }> {
  checkPair(edge);
  const { src, dst, time = options.time, attrs, weight } = edge;
  if (attrs !== undefined && !isRecord(attrs)) throw badArgument(`"attrs" must be an object, got ${show(attrs)}.`);
  if (attrs === undefined && weight === undefined) {
    const table = await readout.table(g);
    const [source] = (await g.lookup(readout.route.from, [src], [])).index;
    const [destination] = (await g.lookup(readout.route.to, [dst], [])).index;
    const pair = table.pairOf(source, destination);
    const moment = time === undefined ? undefined : timeAmong(g.schema.edges, time);
    let row = -1;
    for (let at = table.pairs.indexOf(pair); at >= 0; at = table.pairs.indexOf(pair, at + 1)) {
      const isEarlier = row >= 0 && table.time !== undefined && table.time[at] < table.time[row];
      if (!isEarlier && (moment === undefined || table.time?.[at] === moment)) row = at;
    }
    if (row >= 0) return { edges: table, row };
  }
  const { edgeInput } = readout;
  const lacking = Object.keys(edgeInput.attrs).filter((name) => !Object.hasOwn(attrs ?? {}, name));
  const needed = [
    ...lacking.map((name) => `attrs.${name}`),
    ...(edgeInput.weighted && weight === undefined ? ["weight"] : []),
  ];
  if (needed.length > 0)
    throw badArgument(
      `The edge from ${show(src)} to ${show(dst)} is taken for a new one, so it needs ${needed.map(show).join(", ")}.`,
    );
  const edges = await givenEdges(readout, g, {
    src: [src],
    dst: [dst],
    times: time === undefined ? undefined : [time],
    attrs: Object.fromEntries(Object.entries(attrs ?? {}).map(([name, value]) => [name, [value]])),
    weights: weight === undefined ? undefined : [weight],
  });
  return { edges, row: 0 };
}

/** For each end and for the pair: how many labels an edge reads there, and its statistics without what those say. */
function labelCandidates(
  design: StatisticsDesign,
  statistics: Float32Array,
): (Omit<LabelReason, "effect"> & { readonly without: Float32Array })[] {
  const { part, end, pair } = statisticsLayout(design);
  const owners = (["source", "destination", "pair"] as const).slice(0, pair > 0 ? 3 : 2);
  return owners.map((of, place) => {
    const starts = Array.from({ length: end / part }, (_, role) => place * end + role * part);
    const count = starts.reduce((sum, start) => sum + Math.round(countOf(statistics[start + LABEL_COUNT])), 0);
    return { of, count, without: withMeanLabels(design, statistics, starts) };
  });
}

/** Explains what `predict` gives for one row of some edges. `g` is pinned. */
export async function explainEdge(
  readout: EdgeReadout,
  g: Graph,
  edges: EdgeRows,
  row: number,
  options: ExplainOptions,
): Promise<Explanation> {
  const { design, route, edgeInput } = readout;
  const rows = Int32Array.of(row);
  const statistics = readout.statistics(await readout.table(g)).of(edges, rows);
  for await (const sample of edgeSamples(readout, g, { edges, rows, statistics }, { signal: options.signal })) {
    const outputsOf = (changes: Partial<EdgeSample>): Float32Array => {
      using input = edgeTensors(design, { ...sample, ...changes });
      return checkScores(computeValues(() => readout.model.network.forward(input)));
    };
    const outputs = outputsOf({});
    const { read, ...explained } = explainedOutput(readout.head, outputs, options.of);
    const example = {
      samples: [sample.around],
      source: { type: route.from, index: edges.src[row] },
      edge: { type: route.edge, attrs: sample.attrs, schemas: ownAttrs(edgeInput) },
    };
    const { attributes, ...reasons } = await explainSample(
      example,
      g.schema,
      ([around], attrs) => read(outputsOf({ around: around as SubGraph, attrs })),
      options,
    );
    const otherLabels = labelCandidates(design, statistics)
      .map(({ without, ...own }) => ({ ...own, ...outcomeOf(read(outputs), read(outputsOf({ statistics: without }))) }))
      .filter(({ strength }) => strength > 0)
      .sort((a, b) => b.strength - a.strength)
      .map(({ strength: _, ...reason }) => reason);
    const weight = { attribute: "weight", value: Number(edges.weight?.[row].toPrecision(7)) };
    return {
      subject: pairText(route.edge, edges.ids.src[row], edges.ids.dst[row]),
      ...explained,
      ...reasons,
      attributes: attributes.map((reason) => (reason.attribute === WEIGHT ? { ...reason, ...weight } : reason)),
      otherLabels,
    };
  }
  throw new Error("The edge gave no sample.");
}
