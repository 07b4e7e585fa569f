import type { Batch, EgoGraph, Query, SubGraph } from "@hopgraph/engine";
import { egoPath } from "@hopgraph/engine/internal";
import { type AttrSchema, HopgraphError, type Schema, type Step, show } from "@hopgraph/gsl";

/** The vertices at one distance from the seeds. */
export interface Level {
  readonly type: string;
  /** The edge type that leads here; absent for the seeds. */
  readonly edge?: string;
  readonly attrs: Readonly<Record<string, AttrSchema>>;
}

/** What a query's batches give a model, as plain data that is saved with the weights. */
export interface ModelInput {
  readonly form: "ego" | "subgraph";
  readonly alias: string;
  readonly hops: number;
  /** An EgoGraph has one for the seeds and one for each hop; a SubGraph has one for all its vertices. */
  readonly levels: readonly Level[];
}

export function mismatch(message: string): HopgraphError {
  return new HopgraphError("MODEL_MISMATCH", message);
}

function levelOf(schema: Schema, type: string, { select }: Step, edge?: string): Level {
  const attrs = Object.entries(schema.nodes[type].attrs).filter(([name]) => select?.includes(name) ?? true);
  return { type, edge, attrs: Object.fromEntries(attrs) };
}

/** A model reads the subgraph of a query's seeds if it returns one, and otherwise their EgoGraph. */
export function modelInput({ plan, schema }: Query): ModelInput {
  const { steps } = plan;
  const [source] = steps;
  if (source.kind !== "V") throw mismatch("A model needs a query that starts with V().");
  const subgraph = steps.find((step) => step.kind === "subgraph" && step.input === 0 && step.alias !== undefined);
  if (subgraph?.kind === "subgraph") {
    if (subgraph.types.length > 1) {
      throw mismatch(
        `SubGraph models take one vertex type, and this has ${subgraph.types.map(show).join(", ")}. Sample hops, as an EgoGraph, instead.`,
      );
    }
    const levels = [levelOf(schema, source.type, subgraph)];
    return { form: "subgraph", alias: subgraph.alias as string, hops: subgraph.relations[0].fanouts.length, levels };
  }
  if (source.alias === undefined)
    throw mismatch("A model needs the seeds: give V() an alias(), or return a subgraph() of them.");
  const hops = egoPath(plan, 0).map(({ step, alias }, hop, path) => {
    if (step.aggregate && step.yields === "vertices" && (step.aggregate !== "mean" || hop < path.length - 1)) {
      throw mismatch(
        `A model can only take aggregate("mean"), on the last hop. Remove aggregate() from ${show(alias)}.`,
      );
    }
    return levelOf(schema, step.route.to, steps.find((other) => other.alias === alias) as Step, step.route.edge);
  });
  return {
    form: "ego",
    alias: source.alias,
    hops: hops.length,
    levels: [levelOf(schema, source.type, source), ...hops],
  };
}

export function graphOf(batch: Batch, { form, alias }: ModelInput): EgoGraph | SubGraph {
  return form === "ego" ? batch.egoGraph(alias) : batch.subGraph(alias);
}
