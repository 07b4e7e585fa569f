import type { Condition, EdgeSourceStep, Route, VertexSourceStep } from "../plan.ts";

/** A vertex variable of a pattern, with the constraints on what it matches. */
export interface Variable {
  /** What `explain` calls it. */
  readonly name: string;
  readonly type: string;
  readonly has: readonly Condition[];
  /** A source that chooses its vertices other than by `has`. */
  readonly among?: VertexSourceStep;
  /** Vertices, by id, from each of which an edge must lead to it. */
  readonly anchors?: readonly { readonly route: Route; readonly id: number | string }[];
}

/** An edge between two variables, which are named by position. */
export interface PatternEdge {
  readonly from: number;
  readonly to: number;
  readonly route: Route;
  readonly has: readonly Condition[];
  /** The source of a chain that starts at edges. */
  readonly among?: EdgeSourceStep;
}

/** A variable or link that rows show. Without an alias, its columns have their own names alone. */
export interface Output {
  readonly alias?: string;
  readonly of: "nodes" | "edges";
  readonly at: number;
  readonly select: readonly string[];
}

/** A row for each assignment of vertices to the variables. A chain makes a tree, and `match` any shape. */
export interface Pattern {
  readonly kind: "pattern";
  readonly variables: readonly Variable[];
  readonly links: readonly PatternEdge[];
  /** Pairs of variables that must differ. */
  readonly apart: readonly (readonly [number, number])[];
  /** Whether parallel edges make one row, and not one each. */
  readonly distinct: boolean;
  readonly outputs: readonly Output[];
}

/** A search around each of some roots. */
export interface Local {
  readonly roots: Variable;
  readonly routes: readonly Route[];
  /** The vertex types that it can reach, that of the roots first. */
  readonly types: readonly string[];
}

export interface Bfs extends Local {
  readonly kind: "bfs";
  readonly depth: number;
}

export interface Reach extends Local {
  readonly kind: "reach";
  readonly depth: number;
  readonly targets: Variable;
}

/** A search by personalised PageRank. */
export interface Diffusion extends Local {
  /** The most vertices for each root. */
  readonly top: number;
  readonly restart: number;
  readonly epsilon: number;
}

export interface Ppr extends Diffusion {
  readonly kind: "ppr";
}

export interface Cluster extends Diffusion {
  readonly kind: "cluster";
}

export type Question = Pattern | Bfs | Reach | Ppr | Cluster;

/** What an exact query asks, as frozen, JSON-serialisable data. How to answer it is left to the engine. */
export interface ExactPlan {
  readonly question: Question;
  readonly limit?: number;
  /** Whether its one row is the number of rows. */
  readonly counts?: true;
}
