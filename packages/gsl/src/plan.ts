import type { TableRef } from "./schema.ts";

export const STRATEGIES = ["random", "random_without_replacement", "full"] as const;
export type Strategy = (typeof STRATEGIES)[number];

export const REDUCTIONS = ["mean", "sum", "min", "max"] as const;
export type Reduction = (typeof REDUCTIONS)[number];

export const DIRECTIONS = ["out", "in", "both"] as const;
export type Direction = (typeof DIRECTIONS)[number];

export type Fanout = number | "all";

/** One way to cross an edge type: from vertices of type `from` to their neighbours of type `to`. */
export interface Route {
  readonly edge: string;
  /** `both` only joins a vertex type to itself, and is how an undirected type of that kind is always crossed. */
  readonly direction: Direction;
  readonly from: string;
  readonly to: string;
}

/** What a step returns to the caller. A step without an alias returns nothing. */
interface Returned {
  readonly alias?: string;
  /** The attributes to fetch; all when absent. */
  readonly select?: readonly string[];
}

interface Source extends Returned {
  readonly split?: string;
  readonly batch: number;
  /** `shuffled` permutes the seeds each epoch; `endless` draws them with replacement. */
  readonly order: "stored" | "shuffled" | "endless";
}

export interface VertexSourceStep extends Source {
  readonly kind: "V";
  readonly type: string;
  /** Integers past 2^53 are decimal text, which JSON keeps exact. */
  readonly ids?: readonly (number | string)[];
}

export interface EdgeSourceStep extends Source {
  readonly kind: "E";
  /** Its direction is `in` when the edges are reversed. */
  readonly route: Route;
}

export interface HopStep extends Returned {
  readonly kind: "hop";
  readonly input: number;
  readonly route: Route;
  readonly fanout: Fanout;
  readonly strategy: Strategy;
  readonly aggregate?: Reduction;
}

export interface EndpointStep extends Returned {
  readonly kind: "endpoint";
  readonly input: number;
  readonly end: "src" | "dst";
  readonly type: string;
}

/** A route of a subgraph, under the name that its messages carry. */
export interface Relation {
  readonly name: string;
  readonly route: Route;
  readonly fanouts: readonly Fanout[];
}

export interface SubgraphStep extends Returned {
  readonly kind: "subgraph";
  readonly input: number;
  /** The vertex types that it can hold, those of the seeds first. */
  readonly types: readonly string[];
  readonly relations: readonly Relation[];
}

export type SourceStep = VertexSourceStep | EdgeSourceStep;
export type Step = SourceStep | HopStep | EndpointStep | SubgraphStep;

/**
 * A sampling DAG as frozen, JSON-serialisable data. The first step is the source; every other names its `input` by
 * position, and comes after it.
 *
 * @example
 * JSON.stringify(g.V("user").alias("u").values().plan);
 */
export interface Plan {
  readonly steps: readonly [SourceStep, ...Step[]];
}

/** What the slots of a step hold. */
export type Yield =
  | { readonly kind: "vertices"; readonly type: string }
  | { readonly kind: "edges"; readonly route: Route }
  | { readonly kind: "subgraph"; readonly types: readonly string[] };

export function yieldOf(step: Step): Yield {
  switch (step.kind) {
    case "V":
    case "endpoint":
      return { kind: "vertices", type: step.type };
    case "E":
      return { kind: "edges", route: step.route };
    case "hop":
      return { kind: "vertices", type: step.route.to };
    case "subgraph":
      return { kind: "subgraph", types: step.types };
  }
}

/** The tables whose attributes a step returns. */
export function tablesOf(step: Step): TableRef[] {
  const held = yieldOf(step);
  if (held.kind === "edges") return [{ of: "edges", type: held.route.edge }];
  const types = held.kind === "vertices" ? [held.type] : held.types;
  const edges = new Set(step.kind === "subgraph" ? step.relations.map(({ route }) => route.edge) : []);
  return [
    ...types.map((type): TableRef => ({ of: "nodes", type })),
    ...[...edges].map((type): TableRef => ({ of: "edges", type })),
  ];
}

/** Whether a hop's rows differ in length, so that its result has `offsets`. */
export function isRagged(step: Pick<HopStep, "fanout" | "strategy">): boolean {
  return step.strategy === "full" || step.fanout === "all";
}
