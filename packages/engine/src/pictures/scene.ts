import type { Labels } from "../batch/attributes.ts";
import type { Vertices } from "../batch/slot-view.ts";

/** A vertex to draw. */
export interface Dot {
  readonly type: string;
  /** Absent for a masked slot. */
  readonly name?: string;
  readonly label?: string;
  /** 0 for a seed. */
  readonly hop: number;
}

/** An edge to draw, between two positions in `dots`. */
export interface Line {
  readonly from: number;
  readonly to: number;
  /** Absent for a seed edge. */
  readonly relation?: string;
}

/** The part of a sample that is drawn. It shares nothing with the batch, which may be released while it is laid out. */
export interface Scene {
  readonly kind: "ego" | "subgraph";
  readonly caption: string;
  readonly dots: readonly Dot[];
  /** Those of an EgoGraph run from a child to its parent, and parents come first in `dots`. */
  readonly lines: readonly Line[];
}

/** The class of a slot as text, or its classes. */
export function labelAt({ codes, offsets, classes }: Labels, slot: number): string | undefined {
  const own = codes.subarray(offsets ? offsets[slot] : slot, offsets ? offsets[slot + 1] : slot + 1);
  const names = [...own].filter((code) => code >= 0).map((code) => classes[code]);
  return names.length > 0 ? names.join(", ") : undefined;
}

function attrAt({ attrs, aggregate }: Vertices, name: string, slot: number): string | undefined {
  const attr = aggregate || !Object.hasOwn(attrs, name) ? undefined : attrs[name];
  if (attr?.type === "string") return attr.vocabulary[attr.codes[slot]];
  if (attr?.type !== "tokens") return undefined;
  const codes = attr.codes.subarray(attr.offsets[slot], attr.offsets[slot + 1]);
  return Array.from(codes, (code) => attr.vocabulary[code]).join(" ");
}

export function dotAt(vertices: Vertices, slot: number, hop: number, nameBy?: string): Dot {
  const { type, label } = vertices;
  if (vertices.index[slot] < 0) return { type, hop };
  const name = (nameBy !== undefined && attrAt(vertices, nameBy, slot)) || String(vertices.ids[slot]);
  return { type, hop, name, label: label && labelAt(label, slot) };
}
