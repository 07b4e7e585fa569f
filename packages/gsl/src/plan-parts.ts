// How the steps of a plan name an edge type's direction and a table's field.

export const DIRECTIONS = ["out", "in", "both"] as const;
/** The way in which an edge type is crossed. */
export type Direction = (typeof DIRECTIONS)[number];

/** One way to cross an edge type: from vertices of type `from` to their neighbours of type `to`. */
export interface EdgeRoute {
  readonly edge: string;
  /** `both` only joins a vertex type to itself, and is how an undirected type of that kind is always crossed. */
  readonly direction: Direction;
  readonly from: string;
  readonly to: string;
}

/** An attribute of a table or, unless `isAttr`, its `id`, `label`, `weight` or `time`. */
export interface FieldRef {
  readonly name: string;
  readonly isAttr: boolean;
}
