import type { Batch, Edges, Graph, Id } from "@hopgraph/engine";
import { checkKeys } from "@hopgraph/engine/internal";
import { timeOf } from "@hopgraph/gsl";
import type { Outputs } from "../infer/layer-wise.ts";
import { type InferenceOptions, vertexOutputs } from "../infer/vertex-outputs.ts";
import type { LinkModel, Side } from "../models/link/link-model.ts";
import { WalkLink } from "../models/link/walk-link.ts";
import { badArgument, checkScores, mismatch } from "../ops/checks.ts";
import { Keys } from "../tensors/keys.ts";
import { LinkTensors } from "../tensors/link-tensors.ts";
import { valuesOf } from "../tensors/owned.ts";
import type { Course } from "../train/course.ts";
import { type Pairs, relationKeys } from "./link-pairs.ts";
import type { LinkQueries } from "./link-queries.ts";
import { now, withSeeds } from "./node-batches.ts";
import type { Selection } from "./splits.ts";

/** Fewer pairs are sampled on the calling thread. */
const FEW = 2048;

/** Runs a link model on a graph, or on one part of its split. */
export class LinkRunner {
  readonly isTemporal: boolean;

  constructor(
    readonly model: LinkModel,
    readonly queries: LinkQueries,
    /** A model with a memory reads the past from here, whichever part it runs on. */
    readonly whole: Graph,
    /** The attribute that holds relations, if one does. */
    readonly relation: readonly string[],
    readonly sampling: { readonly seed: number; readonly workers?: number },
  ) {
    this.isTemporal = queries.scoring.query.plan.steps[0].temporal !== undefined;
  }

  losses(g: Graph, signal?: AbortSignal): Course["losses"] {
    const { model, queries, isTemporal, whole, sampling } = this;
    const { training } = queries;
    return async function* (resume) {
      if (resume.batch === 0) model.forget?.();
      const options = { ...sampling, signal, resume, shuffle: !model.catchUp };
      for await (using batch of g.dataset(training.query, options) as AsyncIterable<Batch>) {
        if (model instanceof WalkLink) {
          yield { loss: () => model.walks.loss(batch) };
          continue;
        }
        const edges = batch.get(training.edges) as Edges;
        await model.catchUp?.(whole, (edges.time as Float64Array)[0]);
        using input = new LinkTensors(batch, training, isTemporal, model.wanted && relationKeys(edges));
        yield { loss: () => model.loss(input), examples: input.count };
      }
    };
  }

  /** Stored edges may have a relation that training never met; a caller's pairs may not. */
  async scores(g: Graph, pairs: Pairs, signal?: AbortSignal, areStored = false): Promise<Float32Array> {
    checkKeys(pairs, ["src", "dst", "times", "relations"]);
    const { model, isTemporal } = this;
    const { scoring } = this.queries;
    const count = pairs.src?.length;
    for (const name of ["src", "dst", "times", "relations"] as const) {
      const isNeeded = name === "src" || name === "dst";
      if ((isNeeded || pairs[name] !== undefined) && (typeof pairs[name] !== "object" || pairs[name]?.length !== count))
        throw badArgument(`"${name}" must be a list with an entry for each pair.`);
    }
    if (pairs.times && !isTemporal) throw badArgument('"times" needs a model of a temporal() query.');
    const relations = model.wanted && Keys.ofTexts(Array.from(pairs.relations ?? Array(count).fill(""), String));
    if (relations && !areStored) model.checkRelations?.(relations);
    const times = !isTemporal ? undefined : pairs.times ? Array.from(pairs.times, timeOf) : Array(count).fill(now(g));
    // A memory only goes forwards.
    const order = Array.from({ length: count }, (_, i) => i).sort((a, b) => (times ? times[a] - times[b] : 0));
    const [src, dst] = [pairs.src, pairs.dst].map((ids) => order.map((i) => ids[i]));
    const workers = count < FEW ? 0 : this.sampling.workers;
    const options = {
      ...this.sampling,
      workers,
      signal,
      shuffle: false,
      pairs: { src, dst },
      times: times && order.map((i) => times[i]),
    };
    const scores = new Float32Array(count);
    for await (using batch of g.dataset(scoring.query, options) as AsyncIterable<Batch>) {
      const { index, time } = batch.get(scoring.edges) as Edges;
      const rows = index.map((position) => order[position]);
      await model.catchUp?.(this.whole, (time as Float64Array)[0]);
      using input = new LinkTensors(batch, scoring, isTemporal, relations?.take(rows));
      const own = checkScores(valuesOf(() => model.scores(input)));
      for (const [i, row] of rows.entries()) scores[row] = own[i];
    }
    return scores;
  }

  async *vectors(
    g: Graph,
    side: Side,
    selection: Selection | ArrayLike<Id> | undefined,
    options: InferenceOptions = {},
  ): AsyncGenerator<Outputs> {
    const { model, queries } = this;
    const forward = model.vectors?.bind(model);
    if (!forward) throw mismatch("This model scores pairs, and has no embedding for a vertex by itself.");
    if (model.catchUp) {
      if (typeof options.times === "object" && !(options.times instanceof Date))
        throw badArgument('A model with a memory embeds vertices as of one moment, so "times" cannot be a list.');
      await model.catchUp(this.whole, options.times === undefined ? now(g) : timeOf(options.times));
    }
    const view = Math.min(side, queries.input.views.length - 1);
    const part = queries.input.views[view].form === "ego" ? "0" : queries.route[side === 0 ? "from" : "to"];
    const target = model.gnn && { gnn: model.gnn, view, part };
    const own = {
      ...this.sampling,
      graph: g,
      query: withSeeds(queries.vertices[side], false),
      readsTime: false,
      target,
    };
    yield* vertexOutputs({ ...own, forward: (input) => forward(input, side) }, selection, options);
  }
}
