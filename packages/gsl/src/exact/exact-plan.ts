import type { EdgeRoute, EdgeSourceStep, HasCondition, VertexSourceStep } from "../plan.ts";

/** A vertex variable of a pattern, with the constraints on what it matches. */
export interface PatternVariable {
  /** What `explain` calls it. */
  readonly name: string;
  readonly type: string;
  readonly has: readonly HasCondition[];
  /** A source that chooses its vertices other than by `has`. */
  readonly among?: VertexSourceStep;
  /** Vertices, by id, from each of which an edge must lead to it. */
  readonly anchors?: readonly { readonly route: EdgeRoute; readonly id: number | string }[];
}

/** An edge between two variables, which are named by position. */
export interface PatternEdge {
  readonly from: number;
  readonly to: number;
  readonly route: EdgeRoute;
  readonly has: readonly HasCondition[];
  /** The source of a chain that starts at edges. */
  readonly among?: EdgeSourceStep;
}

/** A variable or link that rows show. Without an alias, its columns have their own names alone. */
export interface PatternOutput {
  readonly alias?: string;
  readonly of: "nodes" | "edges";
  readonly at: number;
  readonly select: readonly string[];
}

/** A row for each assignment of vertices to the variables. A chain makes a tree, and `match` any shape. */
export interface GraphPattern {
  readonly kind: "pattern";
  readonly variables: readonly PatternVariable[];
  readonly links: readonly PatternEdge[];
  /** Pairs of variables that must differ. */
  readonly apart: readonly (readonly [number, number])[];
  /** Whether parallel edges make one row, and not one each. */
  readonly distinct: boolean;
  readonly outputs: readonly PatternOutput[];
}

/** A search around each of some roots. */
export interface RootedSearch {
  readonly roots: PatternVariable;
  readonly routes: readonly EdgeRoute[];
  /** The vertex types that it can reach, that of the roots first. */
  readonly types: readonly string[];
}

export interface BfsSearch extends RootedSearch {
  readonly kind: "bfs";
  readonly depth: number;
}

export interface ReachSearch extends RootedSearch {
  readonly kind: "reach";
  readonly depth: number;
  readonly targets: PatternVariable;
}

/** A search by personalised PageRank. */
export interface PageRankSearch extends RootedSearch {
  /** The most vertices for each root. */
  readonly top: number;
  readonly restart: number;
  readonly epsilon: number;
}

export interface PprSearch extends PageRankSearch {
  readonly kind: "ppr";
}

export interface ClusterSearch extends PageRankSearch {
  readonly kind: "cluster";
}

export type ExactQuestion = GraphPattern | BfsSearch | ReachSearch | PprSearch | ClusterSearch;

/** What an exact query asks, as frozen, JSON-serialisable data. How to answer it is left to the engine. */
export interface ExactPlan {
  readonly question: ExactQuestion;
  readonly limit?: number;
  /** Whether its one row is the number of rows. */
  readonly counts?: true;
}
