import type { PlanStep } from "@hopgraph/gsl";
import type { Awaitable } from "../async/awaitable.ts";
import type { Allocator } from "../columns/column.ts";
import type { DenseVertexNumbering } from "../columns/numbering.ts";
import type { Rng } from "../random/rng.ts";
import type { NeighbourLists, TimeWindow } from "../sampling/requests.ts";
import type { GraphReader, SeedSet, StoreSnapshot } from "../stores/store.ts";

/** How a step's slots are arranged. */
export interface SlotLayout {
  /** `[rows, k]` for a hop with a fixed fan-out, otherwise `[slots]`. */
  readonly shape: readonly number[];
  /** Absent on the source. The slots of row `r` are `offsets[r] … offsets[r + 1]`. */
  readonly offsets?: Int32Array;
}

export interface VertexSlots extends SlotLayout {
  readonly kind: "vertices";
  readonly index: Int32Array;
}

export interface EdgeSlots extends SlotLayout {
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
  /** When disjoint: the seed whose subgraph each vertex is in. */
  readonly graphIndex?: Int32Array;
  /** `[ends, vertices]`: the distance from each end of that seed, or -1. */
  readonly distances?: Int32Array;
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
  /** Under `means`, for each relation: the neighbours that each receiver drew, as the graph indexes them. */
  readonly drawn?: readonly NeighbourLists[];
  /** From edges: `[2, seeds]`, the positions of each seed edge's ends. */
  readonly seedEdges?: Int32Array;
  /** When disjoint: how many subgraphs there are, and under `temporal` the time window of each. */
  readonly numGraphs?: number;
  readonly past?: TimeWindow;
}

/** The vertices whose window aggregates are wanted. */
export interface WindowSlots extends SlotLayout {
  readonly kind: "aggregates";
  readonly index: Int32Array;
  readonly past?: TimeWindow;
}

/** What an operator makes: indices only. Attributes are fetched afterwards, for the steps that are returned. */
export type StepSlots = VertexSlots | EdgeSlots | SubgraphSlots | WindowSlots;

export interface OperatorContext {
  readonly reader: GraphReader;
  readonly steps: readonly PlanStep[];
  /** The results of the steps so far. */
  readonly slots: readonly StepSlots[];
  /** The indices of this batch's seeds. */
  readonly seeds: Int32Array;
  /** The caller's pairs, in which `seeds` are then positions. */
  readonly pairs?: SeedSet["pairs"];
  /** Under `temporal`: the time window of each seed. */
  readonly past?: TimeWindow;
  /** This step's random stream. */
  readonly rng: Rng;
  /** The random stream of any step, from its start. */
  rngOf(position: number): Rng;
  /** Hops that the store drew together with an earlier one. */
  readonly drawnAhead: Map<PlanStep, NeighbourLists>;
  /** Memory that lasts until the batch is made. */
  readonly scratch: Allocator;
  /** The edge types that have a label, weight, time or attribute. */
  readonly edgesWithData: ReadonlySet<string>;
  readonly mirrors: StoreSnapshot["mirrors"];
  /** An empty numbering of a vertex type, valid until this step ends. */
  numbering(type: string): DenseVertexNumbering;
}

export type StepOperator<S extends PlanStep> = (step: S, context: OperatorContext) => Awaitable<StepSlots>;
