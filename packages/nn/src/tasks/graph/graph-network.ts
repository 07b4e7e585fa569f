import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { Mlp } from "../../conv/mlp.ts";
import { FeatureEncoder } from "../../features/feature-encoder.ts";
import { Layer } from "../../layer.ts";
import type { Gnn, GnnOptions } from "../../models/gnn.ts";
import type { ModelInput } from "../../models/model-input.ts";
import { concatColumns } from "../../ops/concat.ts";
import { type Matrix, toDense } from "../../ops/sparse.ts";
import type { SubGraphTensors } from "../../tensors/sub-graph-tensors.ts";
import type { GraphTensors } from "../../tensors/to-tensors.ts";
import { checkGraphsApart, type GraphLayout, graphLayoutOf } from "./graph-layout.ts";
import { GraphReadout, type ReadoutKind } from "./graph-readout.ts";

/** Joins the pooled rows of each kind of member, and the graph's own attributes. */
class GraphRows extends Layer {
  readonly size: number;
  readonly #readouts: readonly GraphReadout[];
  readonly #own?: FeatureEncoder;

  constructor(
    private readonly layout: GraphLayout,
    kind: ReadoutKind,
    sizeOf: (type: string) => number,
    { seed, normalise }: GnnOptions,
  ) {
    super({ seed });
    const { graphs, memberships } = layout;
    const usualCount = graphs.meanDegree / memberships.length;
    this.#readouts = memberships.map(({ name, from }) =>
      this.child(`readout.${name}`, new GraphReadout(kind, sizeOf(from), usualCount, { seed: this.nextSeed() })),
    );
    if (Object.keys(graphs.attrs).length > 0)
      this.#own = this.child("features", new FeatureEncoder(graphs.attrs, { seed: this.nextSeed(), normalise }));
    this.size = memberships.reduce((sum, { from }) => sum + sizeOf(from), this.#own?.size ?? 0);
  }

  forward(input: SubGraphTensors, rowsOf: (type: string) => Matrix): Tensor2D {
    const { graphs, memberships } = this.layout;
    const pooled = memberships.map(({ name, from }, i) =>
      this.#readouts[i].forward(toDense(rowsOf(from)), input.edges[name].block),
    );
    return concatColumns(this.#own ? [...pooled, toDense(this.#own.forward(input.nodes[graphs.name]))] : pooled);
  }
}

/** Message passing among each graph's members, a readout, and a perceptron. No message passes through the graph's own row. */
export class GraphNetwork extends Layer {
  readonly #layout: GraphLayout;
  readonly #gnn: Gnn;
  readonly #rows: GraphRows;
  readonly #output: Mlp;

  constructor(
    input: ModelInput,
    outputSize: number,
    options: GnnOptions & { readonly readout?: ReadoutKind },
    makeGnn: (input: ModelInput, outputSize: number, options: GnnOptions) => Gnn,
  ) {
    super({ seed: options.seed });
    const { readout = "sum", ...own } = options;
    const { hidden = 64 } = own;
    this.#layout = graphLayoutOf(input);
    const members = { ...input, views: [this.#layout.members] };
    this.#gnn = this.child("network", makeGnn(members, hidden, { ...own, seed: this.nextSeed() }));
    this.#rows = this.child(
      "rows",
      new GraphRows(this.#layout, readout, () => hidden, { ...own, seed: this.nextSeed() }),
    );
    this.#output = this.child("output", new Mlp(this.#rows.size, hidden, outputSize, { seed: this.nextSeed() }));
  }

  /** A row of `outputSize` numbers for each graph. */
  forward(input: GraphTensors): Tensor2D {
    return tf.tidy(() => this.#output.forward(this.hiddenOf(input)));
  }

  /** Each graph's embedding. */
  hiddenOf(input: GraphTensors): Tensor2D {
    return tf.tidy(() => {
      const rows = this.#gnn.embed(input, 0);
      checkGraphsApart(this.#layout, input as SubGraphTensors);
      return this.#rows.forward(input as SubGraphTensors, (type) => this.#gnn.activate(rows.get(type) as Tensor2D, 1));
    });
  }
}

/** For the baseline: the sums of the members' own features, and the graph's. */
export class PooledFeatures extends Layer {
  readonly size: number;
  readonly #encoders: ReadonlyMap<string, FeatureEncoder>;
  readonly #rows: GraphRows;

  constructor(layout: GraphLayout, options: GnnOptions) {
    super({ seed: options.seed });
    const { parts, seeds } = layout.members;
    const { normalise } = options;
    this.#encoders = new Map(
      parts
        .filter(({ name }) => seeds.includes(name))
        .map(({ name, attrs }) => [
          name,
          this.child(`features.${name}`, new FeatureEncoder(attrs, { seed: this.nextSeed(), normalise })),
        ]),
    );
    const sizeOf = (type: string): number => (this.#encoders.get(type) as FeatureEncoder).size;
    this.#rows = this.child("rows", new GraphRows(layout, "sum", sizeOf, { normalise, seed: this.nextSeed() }));
    this.size = this.#rows.size;
  }

  forward(input: SubGraphTensors): Tensor2D {
    return this.#rows.forward(input, (type) => (this.#encoders.get(type) as FeatureEncoder).forward(input.nodes[type]));
  }
}
