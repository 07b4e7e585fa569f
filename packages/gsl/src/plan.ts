import type { EdgeRoute, FieldRef } from "./plan-parts.ts";
import type { Predicate } from "./predicates.ts";
import type { TableRef } from "./schema.ts";
import type { StrategyForStep } from "./strategies.ts";
import type { WindowStep } from "./window-plan.ts";

export * from "./plan-parts.ts";

/** A built-in strategy, or a custom one that the graph was given when it was loaded. */
export type HopStrategy = StrategyForStep<"hop"> | { readonly custom: string };

export const NEGATIVE_STRATEGIES = ["random", "in_degree", "node_weight"] as const;
/** How negatives are drawn. */
export type NegativeStrategy = (typeof NEGATIVE_STRATEGIES)[number];

export const PADDINGS = ["mask", "circular"] as const;
/** What fills a row that has too few neighbours. */
export type Padding = (typeof PADDINGS)[number];

export const REDUCTIONS = ["mean", "sum", "min", "max"] as const;
/** How `aggregate` combines the attributes of neighbours. */
export type Reduction = (typeof REDUCTIONS)[number];

/** How many neighbours a hop takes of each vertex. */
export type Fanout = number | "all";

/** What a step returns in a batch. A step without an alias returns nothing. */
interface StepOutput {
  readonly alias?: string;
  /** The attributes to fetch; all when absent. */
  readonly select?: readonly string[];
}

/** A test that a vertex, or the edge that leads to it, must pass. */
export interface HasCondition extends FieldRef {
  readonly of: TableRef["of"];
  readonly predicate: Predicate;
  /** If present, the field is the vertex's degree on this route. */
  readonly degree?: EdgeRoute;
}

/** What is dropped from a row's candidates before any is drawn. */
interface CandidateFilters {
  readonly has?: readonly HasCondition[];
  /** Aliases of earlier steps, whose vertices for that row are dropped. */
  readonly filter?: readonly string[];
}

/** Every step sees only the edges in `[t - window, t)`, where `t` is the time of its row's seed. */
export interface TemporalOptions {
  readonly window?: number;
  /** Whether edges at exactly `t` are seen too. */
  readonly inclusive: boolean;
  /** Vertices whose own time is after `t` are hidden too. */
  readonly nodes?: true;
  /** A step that leaves a seed vertex also crosses the seed's own edges at exactly `t`. */
  readonly ownEdges?: true;
}

/** Keeps only the seeds that updates have touched. */
export interface ChangeFilter {
  /** Updates after this version count. */
  readonly since: number;
  /** Vertices only: those from which a changed one is within this many hops count too. */
  readonly hops?: number;
  /** Vertices only: the routes that those hops take, and on which a new edge counts. All when absent. */
  readonly over?: readonly EdgeRoute[];
  /** Vertices only: whether only a vertex's own row counts, or only its edges. */
  readonly changed?: "rows" | "edges";
  /** How many unchanged seeds are drawn for each changed one, afresh in each epoch. */
  readonly replay?: number;
}

interface SourceStepBase extends StepOutput {
  readonly split?: string;
  readonly changes?: ChangeFilter;
  readonly has?: readonly HasCondition[];
  readonly batch: number;
  /** `shuffled` permutes the seeds each epoch; `endless` draws them with replacement. */
  readonly order: "stored" | "shuffled" | "endless";
  readonly temporal?: TemporalOptions;
}

export interface VertexSourceStep extends SourceStepBase {
  readonly kind: "V";
  readonly type: string;
  /** Integers past 2^53 are decimal text, which JSON keeps exact. */
  readonly ids?: readonly (number | string)[];
  /** The moment of each of `ids`. */
  readonly times?: readonly number[];
  /** Keeps only the vertices that have an edge on this route. */
  readonly leaving?: EdgeRoute;
}

export interface EdgeSourceStep extends SourceStepBase {
  readonly kind: "E";
  /** Its direction is `in` when the edges are reversed. */
  readonly route: EdgeRoute;
}

export interface HopStep extends StepOutput, CandidateFilters {
  readonly kind: "hop";
  readonly input: number;
  readonly route: EdgeRoute;
  readonly yields: "vertices" | "edges";
  readonly fanout: Fanout;
  /** `ppr` is not a way to choose among a row's edges, so no store is asked for it. */
  readonly strategy: HopStrategy | "ppr";
  readonly pad: Padding;
  readonly aggregate?: Reduction;
}

/** Ties negatives to the positive at `alias`, which is never drawn. */
export interface NegativeConstraint {
  readonly alias: string;
  /** For each field, the share of a row's negatives that have the positive's value in it. */
  readonly share: readonly (FieldRef & { readonly fraction: number })[];
  /** Whether a row's negatives are distinct. */
  readonly unique: boolean;
}

export interface NegativeStep extends StepOutput, CandidateFilters {
  readonly kind: "negative";
  readonly input: number;
  readonly type: string;
  /** Neighbours on this route are never drawn. */
  readonly route?: EdgeRoute;
  readonly fanout: number;
  readonly strategy: NegativeStrategy;
  readonly where?: NegativeConstraint;
}

export interface WalkStep extends StepOutput {
  readonly kind: "walk";
  readonly input: number;
  /** Taken in turn, and from the first again after the last. */
  readonly routes: readonly EdgeRoute[];
  /** How many vertices follow the start, which is not returned. */
  readonly length: number;
  /** node2vec's return and in-out parameters. */
  readonly p: number;
  readonly q: number;
  readonly strategy: StrategyForStep<"walk">;
}

export interface EndpointStep extends StepOutput {
  readonly kind: "endpoint";
  readonly input: number;
  readonly end: "src" | "dst";
  /** Only in a chain that will end as an exact query. */
  readonly has?: readonly HasCondition[];
  readonly type: string;
}

/** A route of a subgraph, under the name that its messages carry. */
export interface SubgraphRelation {
  readonly name: string;
  readonly route: EdgeRoute;
  readonly fanouts: readonly Fanout[];
  /** Under `latest`, for an edge type without times: it gives its first edges as stored. */
  readonly isUntimed?: true;
}

export interface SubgraphStep extends StepOutput {
  readonly kind: "subgraph";
  readonly input: number;
  /** The vertex types that it can hold, those of the seeds first. */
  readonly types: readonly string[];
  readonly relations: readonly SubgraphRelation[];
  /** Always without replacement. */
  readonly strategy: StrategyForStep<"subgraph">;
  /** Whether it holds every edge among its vertices, not only those drawn. */
  readonly induced: boolean;
  /** Whether each seed has a subgraph of its own. */
  readonly disjoint: boolean;
  readonly distances: boolean;
  /** From edges: the alias of negatives. Each, with the vertex that it was drawn for, is a seed pair after the edges. */
  readonly negatives?: string;
  /**
   * @internal Set by a model whose first layer reads only the mean of each vertex's sampled neighbours. The batch then
   * holds those means, and not the last hop.
   */
  readonly means?: true;
}

export type SourceStep = VertexSourceStep | EdgeSourceStep;
/** One step of a `Plan`. */
export type PlanStep = SourceStep | HopStep | EndpointStep | NegativeStep | WalkStep | SubgraphStep | WindowStep;

/**
 * A sampling DAG as frozen, JSON-serialisable data. The first step is the source; every other names its `input` by
 * position, and comes after it.
 *
 * @example
 * JSON.stringify(g.V("user").alias("u").values().plan);
 */
export interface Plan {
  readonly steps: readonly [SourceStep, ...PlanStep[]];
}

/** What the slots of a step hold. */
export type StepSlotContents =
  | { readonly kind: "vertices"; readonly type: string }
  | { readonly kind: "edges"; readonly route: EdgeRoute }
  /** A walk through several vertex types, which its columns take in turn. */
  | { readonly kind: "metapath"; readonly types: readonly string[] }
  | { readonly kind: "subgraph"; readonly types: readonly string[] }
  /** Numbers about vertices of this type. */
  | { readonly kind: "aggregates"; readonly type: string };

export function yieldOf(step: PlanStep): StepSlotContents {
  switch (step.kind) {
    case "V":
    case "endpoint":
    case "negative":
      return { kind: "vertices", type: step.type };
    case "E":
      return { kind: "edges", route: step.route };
    case "hop":
      return step.yields === "edges" ? { kind: "edges", route: step.route } : { kind: "vertices", type: step.route.to };
    case "walk": {
      const types = step.routes.slice(0, step.length).map(({ to }) => to);
      return new Set(types).size === 1 ? { kind: "vertices", type: types[0] } : { kind: "metapath", types };
    }
    case "subgraph":
      return { kind: "subgraph", types: step.types };
    case "window":
      return { kind: "aggregates", type: step.routes[0].from };
  }
}

/** The tables whose attributes a step returns. */
export function tablesOf(step: PlanStep): TableRef[] {
  const yielded = yieldOf(step);
  if (yielded.kind === "aggregates") return [];
  if (yielded.kind === "edges") return [{ of: "edges", type: yielded.route.edge }];
  const types = yielded.kind === "vertices" ? [yielded.type] : yielded.types;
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

/** The steps whose slots a step's slots descend from, from itself up to the source. An edge's ends share its slots. */
export function lineage(steps: readonly PlanStep[], position: number): number[] {
  const step = steps[position];
  const above = "input" in step ? lineage(steps, step.input) : [];
  return step.kind === "endpoint" ? above : [position, ...above];
}

/** How many slots a step makes for each slot of its input, if that is fixed. */
export function widthOf(step: PlanStep): number | undefined {
  switch (step.kind) {
    case "walk":
      return step.length;
    case "negative":
      return step.fanout;
    case "hop":
      return isRagged(step) ? undefined : Number(step.fanout);
    case "endpoint":
    case "window":
      return 1;
    case "V":
    case "E":
    case "subgraph":
      return undefined;
    default:
      return step satisfies never;
  }
}

/** Whether a step takes vertices from any distance, so that any edge may change it. */
export const isPprHop = (step: PlanStep): boolean => step.kind === "hop" && step.strategy === "ppr";
