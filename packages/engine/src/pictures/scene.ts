import { labelAt, textAt } from "../batch/slot-text.ts";
import type { Vertices } from "../batch/slot-view.ts";

/** A vertex to draw. */
export interface SceneVertex {
  readonly type: string;
  /** Absent for a masked slot. */
  readonly name?: string;
  readonly label?: string;
  /** All the classes of its type. */
  readonly classes?: readonly (string | number)[];
  /** 0 for a seed. */
  readonly hop: number;
}

/** An edge to draw, between two positions in `dots`. */
export interface SceneEdge {
  readonly from: number;
  readonly to: number;
  /** Absent for a seed edge. */
  readonly relation?: string;
}

/** The part of a sample that is drawn. It shares nothing with the batch, which may be released while it is laid out. */
export interface SampleScene {
  readonly kind: "ego" | "subgraph";
  readonly caption: string;
  readonly dots: readonly SceneVertex[];
  /** Those of an EgoGraph run from a child to its parent, and parents come first in `dots`. */
  readonly lines: readonly SceneEdge[];
}

function nameAt({ attrs, aggregate }: Vertices, name: string | undefined, slot: number): string | undefined {
  return name === undefined || aggregate || !Object.hasOwn(attrs, name) ? undefined : textAt(attrs[name], slot);
}

export function sceneVertexAt(vertices: Vertices, slot: number, hop: number, nameBy?: string): SceneVertex {
  const { type, label } = vertices;
  if (vertices.index[slot] < 0) return { type, hop };
  const name = nameAt(vertices, nameBy, slot) || String(vertices.ids[slot]);
  return { type, hop, name, label: label && labelAt(label, slot), classes: label?.classes };
}
