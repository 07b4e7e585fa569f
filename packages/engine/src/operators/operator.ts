import type { Step } from "@hopgraph/gsl";
import type { Allocator } from "../columns/column.ts";
import type { Rng } from "../random/rng.ts";
import type { Awaitable, Reader } from "../stores/store.ts";
import type { Numbering } from "./numbering.ts";

/** How a step's slots are arranged. */
export interface Layout {
  /** `[rows, k]` for a hop with a fixed fan-out, otherwise `[slots]`. */
  readonly shape: readonly number[];
  /** Hops only: the slots of row `r` are `offsets[r] … offsets[r + 1]`. */
  readonly offsets?: Int32Array;
}

export interface VertexSlots extends Layout {
  readonly kind: "vertices";
  readonly index: Int32Array;
}

export interface EdgeSlots extends Layout {
  readonly kind: "edges";
  readonly index: Int32Array;
  /** The ends of each edge, in the direction of travel. */
  readonly src: Int32Array;
  readonly dst: Int32Array;
}

export interface SubgraphVertices {
  readonly index: Int32Array;
  /** How many are seeds, and how many each hop added. */
  readonly perHop: readonly number[];
}

export interface SubgraphEdges {
  /** `[2, edges]`: the neighbour's position, then that of the vertex that sampled it, by which edges are sorted. */
  readonly edgeIndex: Int32Array;
  /** Present when the edge type has anything to fetch. */
  readonly index?: Int32Array;
  readonly perHop: readonly number[];
}

export interface SubgraphSlots {
  readonly kind: "subgraph";
  /** In the order of the step's `types` and `relations`. */
  readonly vertices: readonly SubgraphVertices[];
  readonly edges: readonly SubgraphEdges[];
  /** From edges: `[2, seeds]`, the positions of each seed edge's ends. */
  readonly seedEdges?: Int32Array;
}

/** What an operator makes: indices only. Attributes are fetched afterwards, for the steps that are returned. */
export type Slots = VertexSlots | EdgeSlots | SubgraphSlots;

export interface Context {
  readonly reader: Reader;
  readonly steps: readonly Step[];
  /** The results of the steps so far. */
  readonly slots: readonly Slots[];
  /** The indices of this batch's seeds. */
  readonly seeds: Int32Array;
  /** This step's own stream. */
  readonly rng: Rng;
  /** Memory that lasts until the batch is made. */
  readonly scratch: Allocator;
  /** The edge types that have a label, weight, time or attribute. */
  readonly edgesWithData: ReadonlySet<string>;
  /** An empty numbering of a vertex type, valid until this step ends. */
  numbering(type: string): Numbering;
}

export type Operator<S extends Step> = (step: S, context: Context) => Awaitable<Slots>;
