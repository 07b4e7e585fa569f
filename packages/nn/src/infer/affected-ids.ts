import type { Graph, Id } from "@hopgraph/engine";
import { type ChangeFilter, isPprHop, type PlanStep, Query, strategyNeeds } from "@hopgraph/gsl";
import { GcnConv } from "../conv/gcn-conv.ts";
import { layersOf } from "./needed-vertices.ts";
import { selectedIds } from "./selection.ts";
import type { VertexOutputModel } from "./vertex-outputs.ts";

/** Whether a draw depends on edges other than those that it chooses among. */
const readsOtherEdges = (step: PlanStep): boolean =>
  step.kind === "hop" &&
  step.strategy !== "ppr" &&
  (typeof step.strategy === "object" || strategyNeeds(step.strategy, "degree"));

/** How far each kind of change travels through a model. */
function sourcesOf({ target, query }: VertexOutputModel, since: number): ChangeFilter[] {
  const whole = query.plan.steps.find((step) => step.kind === "subgraph");
  if (!target) return [whole ? { since, hops: whole.relations[0].fanouts.length } : { since, changed: "rows" }];
  const layers = layersOf(target);
  const links = layers.flat().flatMap(({ convs }) => convs.map(({ link }) => link));
  const over = [...new Set(links.flatMap(({ routes }) => routes))];
  if (over.length === 0) return [{ since, changed: "rows" }];
  const hops = layers.length;
  if (query.plan.steps.some(readsOtherEdges)) return [{ since, hops }];
  // The vertices of the last hop give their attributes, and their edges only as a degree.
  const readsDegrees = [...target.gnn.layers().keys()].some((layer) => layer instanceof GcnConv);
  if (readsDegrees) return [{ since, hops, over }];
  return [
    { since, hops, over, changed: "rows" },
    { since, hops: hops - 1, over, changed: "edges" },
  ];
}

/** Whether the current time is an input of the model, so that any new edge may change every output. */
export const dependsOnCurrentTime = ({ query, readsTime }: VertexOutputModel): boolean =>
  readsTime || query.plan.steps[0].temporal !== undefined;

/** The vertices whose output on a pinned graph may differ from what it was at version `since`, new ones included. */
export async function affectedIds(model: VertexOutputModel, g: Graph, since: number): Promise<Id[]> {
  if (since === g.version) return [];
  const { type } = model;
  if (dependsOnCurrentTime(model) || model.query.plan.steps.some(isPprHop)) return selectedIds(g, type);
  const found: Id[][] = [];
  for (const changes of sourcesOf(model, since)) {
    const source: PlanStep = { kind: "V", type, batch: 1, order: "stored", changes };
    found.push(await selectedIds(g, type, new Query({ steps: [source] }, g.schema)));
  }
  return [...new Set(found.flat())];
}
