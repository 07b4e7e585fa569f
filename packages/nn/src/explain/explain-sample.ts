import type { Attr, Id } from "@hopgraph/engine";
import type { Schema } from "@hopgraph/gsl";
import { hideAttr, rowCount } from "./altered-attributes.ts";
import type { Sample, SampledVertex, SampleRows } from "./altered-samples.ts";
import { sampledVertices, withAttrs, withoutVertices } from "./altered-samples.ts";
import type { AttributeReason, ExplainOptions, Explanation } from "./explanation.ts";
import { strongestCandidates } from "./occlusion-search.ts";

// Occlusion (Zeiler and Fergus, 2014): a reason's effect is measured by hiding it and running the model again.

/** One number of a prediction. `score` rises with it, and still moves where a probability has rounded to 0 or 1. */
export interface ExplainedValue {
  readonly value: number;
  readonly score: number;
}

/** A longer vector is hidden as a whole, since its single numbers seldom mean anything. */
const MOST_ENTRIES = 32;

interface AttributeCandidate extends Omit<AttributeReason, "effect"> {
  /** The position or the token's code, for a piece of the attribute. */
  readonly code?: number;
}

function ownCandidates(attr: Attr, row: number): Pick<AttributeCandidate, "entry" | "code" | "value">[] {
  if (attr.type === "string") return attr.codes[row] < 0 ? [] : [{ value: attr.vocabulary[attr.codes[row]] }];
  if (attr.type === "tokens" || attr.type === "multihot") {
    const codes = (attr.type === "tokens" ? attr.codes : attr.indices).subarray(
      attr.offsets[row],
      attr.offsets[row + 1],
    );
    return [...new Set(codes)].map((code) => ({ code, entry: attr.type === "tokens" ? attr.vocabulary[code] : code }));
  }
  const { values, size, valid } = attr;
  const at = (j: number): number => {
    const value = values[row * size + j];
    return typeof value === "bigint" ? Number(value) : Number(value.toPrecision(7));
  };
  if (valid?.[row] === 0) return [];
  if (size === 1) return [{ value: at(0) }];
  return size > MOST_ENTRIES ? [{}] : Array.from({ length: size }, (_, j) => ({ code: j, entry: j, value: at(j) }));
}

function attributeCandidates(sample: Sample, seeds: readonly SampledVertex[]): AttributeCandidate[] {
  const shared = new Map<string, AttributeCandidate>();
  withAttrs(sample, ({ of: table, type, attrs }) => {
    for (const [attribute, attr] of Object.entries(attrs).filter(([, own]) => rowCount(own) > 0)) {
      const isSplit = attr.type === "vector" && attr.size > 1 && attr.size <= MOST_ENTRIES;
      for (const code of isSplit ? Array(attr.size).keys() : [undefined]) {
        const candidate = {
          of: table === "edges" ? "edges" : "neighbours",
          type,
          attribute,
          entry: code,
          code,
        } as const;
        shared.set(JSON.stringify(candidate), candidate);
      }
    }
    return attrs;
  });
  const own = seeds.flatMap(({ vertices: { type, attrs }, row }) =>
    Object.entries(attrs).flatMap(([attribute, attr]) =>
      ownCandidates(attr, row).map((piece) => ({ of: "own", type, attribute, ...piece }) as const),
    ),
  );
  return [...shared.values(), ...own];
}

function hidingAttributes(
  schema: Schema,
  seeds: readonly SampledVertex[],
  hidden: readonly AttributeCandidate[],
): (rows: SampleRows) => SampleRows["attrs"] {
  return ({ of: table, type, attrs, vertices }) => {
    const own = new Set(
      seeds.filter((seed) => seed.vertices.type === type).map((seed) => seed.vertices.index[seed.row]),
    );
    const isOwn = (row: number): boolean =>
      vertices !== undefined && !vertices.aggregate && own.has(vertices.index[row]);
    const changed = { ...attrs };
    for (const { of, attribute, code } of hidden.filter((candidate) => candidate.type === type)) {
      if ((of === "edges") !== (table === "edges") || !Object.hasOwn(attrs, attribute)) continue;
      const isHidden = (row: number): boolean => isOwn(row) === (of === "own");
      changed[attribute] = hideAttr(changed[attribute], schema[table][type].attrs[attribute], isHidden, code);
    }
    return changed;
  };
}

/** The reasons for what `predict` gives on the sample of one example. */
export async function explainSample(
  sample: Sample,
  schema: Schema,
  predict: (sample: Sample) => ExplainedValue,
  { top = 10, signal }: ExplainOptions,
): Promise<Pick<Explanation, "value" | "attributes" | "neighbours">> {
  const { value, score } = predict(sample);
  const outcomeOf = (altered: Sample): { effect: number; strength: number } => {
    const without = predict(altered);
    const effect = value - without.value;
    // The score only orders those that the value cannot tell apart.
    return { effect, strength: Math.abs(effect) + 1e-9 * Math.abs(Math.tanh((score - without.score) / 10)) };
  };
  const all = sampledVertices(sample);
  const seeds = all.filter(({ hop }) => hop === 0);
  const hideAttributes = (hidden: readonly AttributeCandidate[]): ReturnType<typeof outcomeOf> =>
    outcomeOf(withAttrs(sample, hidingAttributes(schema, seeds, hidden)));
  const hideVertices = (hidden: readonly SampledVertex[]): ReturnType<typeof outcomeOf> => {
    const indices = new Map(hidden.map(({ vertices }) => [vertices.type, new Set<number>()]));
    for (const { vertices, row } of hidden) indices.get(vertices.type)?.add(vertices.index[row]);
    return outcomeOf(withoutVertices(sample, (type, index) => indices.get(type)?.has(index) === true));
  };
  const attributes = await strongestCandidates(attributeCandidates(sample, seeds), hideAttributes, top, signal);
  const neighbours = await strongestCandidates(all.slice(seeds.length), hideVertices, top, signal);
  return {
    value,
    attributes: attributes.map(([{ code: _, ...reason }, { effect }]) => ({ ...reason, effect })),
    neighbours: neighbours.map(([{ vertices, row, hop }, { effect }]) => ({
      type: vertices.type,
      id: vertices.ids[row] as Id,
      hop,
      effect,
    })),
  };
}
