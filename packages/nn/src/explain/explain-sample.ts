import type { Id } from "@hopgraph/engine";
import type { Schema } from "@hopgraph/gsl";
import type { Attrs, Sample, SampledVertex } from "./altered-samples.ts";
import { sampledVertices, withAttrs, withoutVertices } from "./altered-samples.ts";
import type { AttributeCandidate, OwnRow, SeedVertex } from "./attribute-candidates.ts";
import { attributeCandidates, hideInOwnRow, hidingAttributes } from "./attribute-candidates.ts";
import type { ExplainOptions, Explanation } from "./explanation.ts";
import { strongestCandidates } from "./occlusion-search.ts";

// Occlusion (Zeiler and Fergus, 2014): a reason's effect is measured by hiding it and running the model again.

/** One number of a prediction. `score` rises with it, and still moves where a probability has rounded to 0 or 1. */
export interface ExplainedValue {
  readonly value: number;
  readonly score: number;
}

/** All that a model reads of one example. */
export interface SampledExample {
  /** One, or one for each end of a pair. */
  readonly samples: readonly Sample[];
  /** For a pair: which of the seeds is its source. */
  readonly source?: { readonly type: string; readonly index: number };
  readonly edge?: OwnRow;
}

/** How far hiding something moves a prediction. The score only orders those that the value cannot tell apart. */
export function outcomeOf(whole: ExplainedValue, without: ExplainedValue): { effect: number; strength: number } {
  const effect = whole.value - without.value;
  return { effect, strength: Math.abs(effect) + 1e-9 * Math.abs(Math.tanh((whole.score - without.score) / 10)) };
}

/** The vertices of some samples, each where it is nearest. */
function verticesOf({ samples, source }: SampledExample): { seeds: SeedVertex[]; neighbours: SampledVertex[] } {
  const nearest = new Map<string, SampledVertex>();
  for (const vertex of samples.flatMap(sampledVertices).sort((a, b) => a.hop - b.hop)) {
    const key = `${vertex.vertices.index[vertex.row]} ${vertex.vertices.type}`;
    if (!nearest.has(key)) nearest.set(key, vertex);
  }
  const roleOf = ({ vertices, row }: SampledVertex): SeedVertex["of"] => {
    if (!source) return "own";
    return vertices.type === source.type && vertices.index[row] === source.index ? "source" : "destination";
  };
  const all = [...nearest.values()];
  const seeds = all.filter(({ hop }) => hop === 0).map((seed) => ({ ...seed, of: roleOf(seed) }));
  return { seeds, neighbours: all.slice(seeds.length) };
}

/** The reasons for what `predict` gives on one example. Its second argument is the attributes of the `edge`. */
export async function explainSample(
  example: SampledExample,
  schema: Schema,
  predict: (samples: readonly Sample[], attrs?: Attrs) => ExplainedValue,
  { top = 10, signal }: ExplainOptions,
): Promise<Pick<Explanation, "value" | "attributes" | "neighbours">> {
  const { samples, edge } = example;
  const whole = predict(samples, edge?.attrs);
  const { seeds, neighbours: others } = verticesOf(example);
  const hideAttributes = (hidden: readonly AttributeCandidate[]): ReturnType<typeof outcomeOf> => {
    const altered = samples.map((sample) => withAttrs(sample, hidingAttributes(schema, seeds, hidden)));
    return outcomeOf(whole, predict(altered, edge && hideInOwnRow(edge, hidden)));
  };
  const hideVertices = (hidden: readonly SampledVertex[]): ReturnType<typeof outcomeOf> => {
    const indices = new Map(hidden.map(({ vertices }) => [vertices.type, new Set<number>()]));
    for (const { vertices, row } of hidden) indices.get(vertices.type)?.add(vertices.index[row]);
    const isRemoved = (type: string, index: number): boolean => indices.get(type)?.has(index) === true;
    const altered = samples.map((sample) => withoutVertices(sample, isRemoved));
    return outcomeOf(whole, predict(altered, edge?.attrs));
  };
  const attributes = await strongestCandidates(attributeCandidates(samples, seeds, edge), hideAttributes, top, signal);
  const neighbours = await strongestCandidates(others, hideVertices, top, signal);
  return {
    value: whole.value,
    attributes: attributes.map(([{ code: _, ...reason }, { effect }]) => ({ ...reason, effect })),
    neighbours: neighbours.map(([{ vertices, row, hop }, { effect }]) => ({
      type: vertices.type,
      id: vertices.ids[row] as Id,
      hop,
      effect,
    })),
  };
}
