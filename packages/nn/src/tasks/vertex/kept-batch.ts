import type { Graph } from "@hopgraph/engine";
import { type Fanout, type PlanStep, type Query, type StrategyName, traitsOf } from "@hopgraph/gsl";
import type { TrainingExample } from "../examples.ts";
import type { ExampleBatch, VertexReadout } from "./vertex-readout.ts";

const isDeterministic = (strategy: StrategyName): boolean => ["ranked", "stored"].includes(traitsOf(strategy).choice);
const isAllOrNone = (fanout: Fanout): boolean => fanout === "all" || fanout === 0;

function drawsAtRandom(step: PlanStep): boolean {
  switch (step.kind) {
    case "hop":
      return typeof step.strategy === "object" || (step.strategy !== "ppr" && !isDeterministic(step.strategy));
    case "subgraph":
      return !isDeterministic(step.strategy) && !step.relations.every(({ fanouts }) => fanouts.every(isAllOrNone));
    case "walk":
    case "negative":
      return true;
    case "endpoint":
    case "window":
    case "V":
    case "E":
      return false;
  }
}

/** Whether so many examples are one batch of a query, and the same batch whenever they are sampled. */
export function isFixedBatch({ plan: { steps } }: Query, examples: number): boolean {
  return examples <= steps[0].batch && !steps.some(drawsAtRandom);
}

/** The tensors of a fixed batch on a pinned graph. They are made on first use, and kept until `dispose`. */
export class KeptBatch {
  #batch?: ExampleBatch;

  constructor(
    private readonly readout: VertexReadout,
    private readonly g: Graph,
    private readonly examples: readonly TrainingExample[],
    private readonly signal?: AbortSignal,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<ExampleBatch> {
    if (this.examples.length === 0) return;
    this.#batch ??= await this.readout.oneBatch(this.g, this.examples, this.signal);
    yield this.#batch;
  }

  dispose(): void {
    this.#batch?.input.dispose();
    this.#batch = undefined;
  }
}
