import type { EdgeRoute, EdgeSourceStep, Plan, PlanStep, Schema, SubgraphStep } from "@hopgraph/gsl";
import { Query, routesAcross, show } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import type { EdgeEndIndex } from "../../models/link/link-model.ts";
import { type ModelInput, modelInput, stepRead } from "../../models/model-input.ts";
import type { ModelTraits } from "../../models/model-spec.ts";
import { walkOf } from "../../models/node2vec.ts";
import type { LinkQueryAliases } from "../../tensors/link-tensors.ts";
import { branchOf, copyUnder, nodesOf, type PlanTreeNode, planOf } from "./plan-tree.ts";

export interface AliasedQuery extends LinkQueryAliases {
  readonly query: Query;
}

/** The queries that training, scoring and embedding need, all made from the one that the user wrote. */
export interface LinkQueries {
  readonly route: EdgeRoute;
  readonly input: ModelInput;
  readonly training: AliasedQuery;
  /** Without negatives, to run on given pairs. */
  readonly scoring: AliasedQuery;
  /** For each side, from vertices. */
  readonly vertices: readonly Query[];
}

const EDGES = "link:edges";
const NEGATIVES = "link:negatives";
const ENDS = ["src", "dst"] as const;

function edgeSource(query: Query, reads: ModelTraits["reads"], relation: readonly string[]): EdgeSourceStep {
  const [source] = query.plan.steps;
  if (reads === "walks") {
    const { edge } = walkOf(query).routes[0];
    const { from, to } = query.schema.edges[edge];
    const route = { edge, direction: "out", from, to } as const;
    return { kind: "E", route, batch: 4096, order: "stored", alias: EDGES, select: [] };
  }
  if (source.kind !== "E" || source.route.direction !== "out")
    throw modelMismatch("A link model needs a query that starts with E(), and is not reversed.");
  return { ...source, alias: EDGES, select: relation };
}

const endOf = (root: PlanTreeNode, side: EdgeEndIndex, alias?: string): PlanTreeNode => {
  const { route } = root.step as EdgeSourceStep;
  const type = side === 0 ? route.from : route.to;
  const select = alias === undefined ? undefined : [];
  return { parent: root, step: { kind: "endpoint", input: 0, end: ENDS[side], type, alias, select } };
};

/**
 * Negatives where the query has none. A subgraph within one vertex type gets random pairs; anything else keeps the
 * source and draws a destination, which under `temporal` may have been a neighbour before.
 */
function defaultNegatives(root: PlanTreeNode, schema: Schema, count: number, arePairs: boolean): PlanTreeNode[] {
  const { route, temporal } = root.step as EdgeSourceStep;
  const across = temporal ? undefined : routesAcross(schema, route.edge, "out").find(({ from }) => from === route.from);
  const drawn = (parent: PlanTreeNode, fanout: number, own?: EdgeRoute): PlanTreeNode => ({
    parent,
    step: { kind: "negative", input: 0, type: route.to, route: own, fanout, strategy: "random" },
  });
  const source = endOf(root, 0);
  if (!arePairs) return [source, drawn(source, count, across)];
  const other = drawn(source, count);
  return [source, other, drawn(other, 1, across)];
}

function ancestry(node: PlanTreeNode): PlanTreeNode[] {
  return node.parent ? [...ancestry(node.parent), node] : [];
}

/** The step for one end of the edges, under which the query samples that end's neighbourhood. */
function towerOf(nodes: readonly PlanTreeNode[], side: EdgeEndIndex): PlanTreeNode {
  const isRead = (end: PlanTreeNode): boolean =>
    nodes.some(({ step, parent }) => parent === end && (step.kind === "subgraph" || step.kind === "hop"));
  const ends = nodes.filter(
    (node) => node.parent === nodes[0] && node.step.kind === "endpoint" && node.step.end === ENDS[side] && isRead(node),
  );
  if (ends.length === 1) return ends[0];
  throw modelMismatch(
    `A link model needs a subgraph() of the edges, or one branch with hops from each of outV() and inV(). This query has ${ends.length} from ${side === 0 ? "outV()" : "inV()"}.`,
  );
}

export function linkQueries(
  given: Query,
  reads: ModelTraits["reads"],
  relation: readonly string[],
  negatives?: number,
  known?: ModelInput,
): LinkQueries {
  const { schema } = given;
  const source = edgeSource(given, reads, relation);
  const { route, temporal } = source;
  const nodes = nodesOf(
    reads === "walks" ? { steps: [source] } : ({ steps: given.plan.steps.with(0, source) } as unknown as Plan),
  );
  const [root] = nodes;
  const readsGraph = reads !== "walks" && reads !== "ids";
  const joint = readsGraph ? nodes.find(({ step, parent }) => parent === root && step.kind === "subgraph") : undefined;
  const sides = [0, 1] as const;
  const towers = joint
    ? []
    : sides.map((side) =>
        readsGraph ? branchOf(nodes, towerOf(nodes, side)) : [endOf(root, side, `link:${ENDS[side]}`)],
      );

  const own = nodes.findLast(({ step }) => step.kind === "negative" && step.alias !== undefined);
  const arePairs = joint !== undefined && route.from === route.to && !temporal;
  const drawing = own ? ancestry(own) : defaultNegatives(root, schema, negatives ?? (arePairs ? 1 : 5), arePairs);
  const last = drawing[drawing.length - 1];
  const drawnFor = (last.parent as PlanTreeNode).step;
  const isForSources = drawnFor.kind === "endpoint" && drawnFor.end === "src" && last.parent?.parent === root;
  if (
    (last.step as { type: string }).type !== route.to ||
    !(isForSources || (joint && drawnFor.kind === "negative" && drawnFor.type === route.from))
  )
    throw modelMismatch(
      `The negatives must be ${show(route.to)} vertices drawn for the sources, as in outV().outNeg(${show(route.edge)}).`,
    );
  const negative: PlanTreeNode = {
    ...last,
    step: { ...last.step, alias: NEGATIVES, select: joint ? [] : towers[1][0].step.select },
  };
  // A step that narrows the negatives by another's alias needs that step too.
  const { filter = [], where } = last.step as Extract<PlanStep, { kind: "negative" }>;
  const named = nodes.filter(({ step }) => step.alias !== undefined && [...filter, where?.alias].includes(step.alias));
  const around = joint ? [joint] : towers.flat();
  const withNegatives = joint
    ? [{ ...joint, step: { ...(joint.step as SubgraphStep), negatives: NEGATIVES } }]
    : copyUnder(towers[1], negative);

  const query = (steps: readonly PlanTreeNode[]): Query => new Query(planOf(steps), schema);
  const scoring = query([
    root,
    ...around.map((node) => (node === joint ? { ...node, step: { ...node.step, negatives: undefined } } : node)),
  ]);
  const sources = [...named.flatMap(ancestry), ...drawing.slice(0, -1)];
  const trainingNodes = [...new Set([root, ...towers.flat(), ...sources, negative, ...withNegatives])];
  const training = query(trainingNodes);
  const positions = joint ? [0] : towers.map(([end]) => 1 + around.indexOf(end));
  const aliases = positions.map((position) => stepRead(scoring, position).alias);

  const vertices = sides.map((side) => {
    const type = side === 0 ? route.from : route.to;
    const { alias, select } = joint ? { alias: undefined, select: undefined } : towers[side][0].step;
    const timed = temporal && { temporal, ids: [], times: [] };
    const top: PlanTreeNode = {
      step: { kind: "V", type, batch: source.batch, order: "stored", alias, select, ...timed },
    };
    if (!joint) return query([top, ...copyUnder(towers[side], top, "")]);
    const subgraph = joint.step as SubgraphStep;
    const types = [...new Set([type, ...subgraph.types])];
    return query([top, { parent: top, step: { ...subgraph, negatives: undefined, types } }]);
  });
  return {
    route,
    input: known ?? modelInput(scoring, positions),
    scoring: { query: scoring, edges: EDGES, around: aliases },
    training: {
      query: reads === "walks" ? given : training,
      edges: EDGES,
      negatives: NEGATIVES,
      around: joint ? aliases : [...aliases, stepRead(training, trainingNodes.indexOf(negative)).alias],
    },
    vertices,
  };
}
