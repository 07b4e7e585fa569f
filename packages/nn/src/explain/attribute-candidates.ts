import type { Attr } from "@hopgraph/engine";
import type { AttrSchema, Schema } from "@hopgraph/gsl";
import { hideAttr, rowCount } from "./altered-attributes.ts";
import { type Attrs, type Sample, type SampledVertex, type SampleRows, withAttrs } from "./altered-samples.ts";
import type { AttributeReason } from "./explanation.ts";

/** A vertex that the example is, or is between. */
export interface SeedVertex extends SampledVertex {
  readonly of: "own" | "source" | "destination";
}

/** What an edge has of its own, as one row. It is not in its sample. */
export interface OwnRow {
  readonly type: string;
  readonly attrs: Attrs;
  readonly schemas: Readonly<Record<string, AttrSchema>>;
}

/** A longer vector is hidden as a whole, since its single numbers seldom mean anything. */
const MOST_ENTRIES = 32;

export interface AttributeCandidate extends Omit<AttributeReason, "effect"> {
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

const candidatesAt = (of: SeedVertex["of"], type: string, attrs: Attrs, row: number): AttributeCandidate[] =>
  Object.entries(attrs).flatMap(([attribute, attr]) =>
    ownCandidates(attr, row).map((piece) => ({ of, type, attribute, ...piece })),
  );

export function attributeCandidates(
  samples: readonly Sample[],
  seeds: readonly SeedVertex[],
  edge?: OwnRow,
): AttributeCandidate[] {
  const shared = new Map<string, AttributeCandidate>();
  const visit = ({ of: table, type, attrs }: SampleRows): Attrs => {
    const of = table === "edges" ? "edges" : "neighbours";
    for (const [attribute, attr] of Object.entries(attrs).filter(([, own]) => rowCount(own) > 0)) {
      const isSplit = attr.type === "vector" && attr.size > 1 && attr.size <= MOST_ENTRIES;
      for (const code of isSplit ? Array(attr.size).keys() : [undefined]) {
        const candidate = { of, type, attribute, entry: code, code } as const;
        shared.set(JSON.stringify(candidate), candidate);
      }
    }
    return attrs;
  };
  for (const sample of samples) withAttrs(sample, visit);
  return [
    ...shared.values(),
    ...(edge ? candidatesAt("own", edge.type, edge.attrs, 0) : []),
    ...seeds.flatMap(({ of, vertices: { type, attrs }, row }) => candidatesAt(of, type, attrs, row)),
  ];
}

export function hidingAttributes(
  schema: Schema,
  seeds: readonly SeedVertex[],
  hidden: readonly AttributeCandidate[],
): (rows: SampleRows) => Attrs {
  return ({ of: table, type, attrs, vertices }) => {
    const ofType = seeds.filter((seed) => seed.vertices.type === type);
    const roles = new Map(ofType.map((seed) => [seed.vertices.index[seed.row], seed.of]));
    const ownerOf = (row: number): AttributeCandidate["of"] =>
      vertices ? (!vertices.aggregate && roles.get(vertices.index[row])) || "neighbours" : "edges";
    const changed = { ...attrs };
    for (const { of, attribute, code } of hidden.filter((candidate) => candidate.type === type)) {
      if ((of === "edges") !== (table === "edges") || !Object.hasOwn(attrs, attribute)) continue;
      const isHidden = (row: number): boolean => ownerOf(row) === of;
      changed[attribute] = hideAttr(changed[attribute], schema[table][type].attrs[attribute], isHidden, code);
    }
    return changed;
  };
}

export function hideInOwnRow({ attrs, schemas }: OwnRow, hidden: readonly AttributeCandidate[]): Attrs {
  const changed = { ...attrs };
  for (const { of, attribute, code } of hidden)
    if (of === "own") changed[attribute] = hideAttr(changed[attribute], schemas[attribute], () => true, code);
  return changed;
}
