import type { Scalar, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { Linear } from "../../conv/linear.ts";
import { FeatureEncoder } from "../../features/feature-encoder.ts";
import { Layer } from "../../layer.ts";
import type { Gnn, GnnOptions } from "../../models/gnn.ts";
import type { AttrSchemas } from "../../models/model-input.ts";
import { concatColumns } from "../../ops/concat.ts";
import { RELU } from "../../ops/dropout.ts";
import { gather } from "../../ops/rows.ts";
import { integer, type OptionsOf } from "../../option-schema.ts";
import type { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { intVector } from "../../tensors/from-arrays.ts";
import type { RowTensors } from "../../tensors/row-tensors.ts";
import type { SubGraphTensors } from "../../tensors/sub-graph-tensors.ts";
import { FactorTerm } from "./factor-term.ts";
import type { StatisticsLayout } from "./label-statistics.ts";

export const EDGE_NETWORK_OPTIONS = {
  /** The width of the id embeddings whose product is added to the outputs, as in matrix factorisation. Default 32; 0 for none. */
  factors: integer(0, 1024, ["Model", "for edges: the width of the ends' latent factors, or 0 (default: 32)"]),
};

/** The input for a batch of edges. Pairs have an entry for the sources, and one for the destinations. */
export interface EdgeTensors {
  readonly graph: SubGraphTensors;
  /** The rows of the ends in `graph`. */
  readonly ends: readonly Int32Array[];
  readonly endStatistics: readonly Tensor2D[];
  /** How many labels those are of. */
  readonly labelCounts: readonly Float32Array[];
  readonly pairStatistics?: Tensor2D;
  readonly own: RowTensors;
}

export interface EdgeNetworkSite {
  /** Of the source and of the destination. */
  readonly types: readonly [string, string];
  readonly isSymmetric: boolean;
  readonly attrs: AttrSchemas;
  readonly statistics: StatisticsLayout;
  readonly outputSize: number;
}

/**
 * Each end has a row `h` from a GNN and statistics `s` of the labels around it, and the edge has its attributes `x`:
 *
 *     zᵤ = relu(hᵤ + W sᵤ)
 *     y  = MLP(zᵤ, zᵥ, zᵤ ⊙ zᵥ, sᵤᵥ, x) + V (sᵤ, sᵥ, sᵤᵥ) + factors(u, v)
 *
 * In an undirected type the ends share their weights and are added up, so that their order does not matter.
 */
export class EdgeNetwork extends Layer {
  readonly #gnn: Gnn;
  readonly #ends: readonly Linear[];
  readonly #encoder: FeatureEncoder;
  readonly #own: Linear;
  readonly #mix: Linear;
  readonly #output: Linear;
  readonly #factors?: FactorTerm;
  readonly #dropout: number;

  constructor(
    private readonly site: EdgeNetworkSite,
    options: GnnOptions & OptionsOf<typeof EDGE_NETWORK_OPTIONS>,
    makeGnn: (outputSize: number, options: GnnOptions) => Gnn,
  ) {
    super({ seed: options.seed });
    const { isSymmetric, attrs, statistics, outputSize } = site;
    const { factors = 32, ...given } = options;
    // An id that reaches the perceptron lets it memorise a vertex's training labels, in place of reading their statistics.
    const own = { hidden: 64, dropout: 0.2, embedIds: "none", ...given } as const;
    const { hidden } = own;
    const linear = (name: string, from: number, to: number): Linear =>
      this.child(name, new Linear(from, to, { seed: this.nextSeed() }));
    this.#dropout = own.dropout;
    this.#gnn = this.child("network", makeGnn(hidden, { ...own, seed: this.nextSeed() }));
    const source = linear("source", statistics.end, hidden);
    this.#ends = [source, isSymmetric ? source : linear("destination", statistics.end, hidden)];
    this.#encoder = this.child(
      "features",
      new FeatureEncoder(attrs, { seed: this.nextSeed(), normalise: own.normalise }),
    );
    this.#own = linear("own", this.#encoder.size, hidden);
    const ends = isSymmetric ? 1 : 2;
    const mixed = (ends + 1) * hidden + statistics.pair;
    this.#mix = this.child("mix", new Linear(mixed, hidden, { seed: this.nextSeed(), bias: false }));
    this.#output = linear("output", hidden + ends * statistics.end + statistics.pair, outputSize);
    if (factors > 0)
      this.#factors = this.child("factors", new FactorTerm(factors, outputSize, isSymmetric, this.nextSeed()));
  }

  /** A row of `outputSize` numbers for each edge. */
  forward(input: EdgeTensors): Tensor2D {
    return tf.tidy(() => {
      const outputs = this.#withoutFactors(input);
      return this.#factors ? tf.add<Tensor2D>(outputs, this.#factors.forward(this.#idsOf(input)).outputs) : outputs;
    });
  }

  /** What training minimises, given the loss of some outputs. */
  loss(input: EdgeTensors, lossOf: (outputs: Tensor2D) => Scalar): Scalar {
    const outputs = this.#withoutFactors(input);
    if (!this.#factors) return lossOf(outputs);
    const term = this.#factors.forward(this.#idsOf(input));
    return tf.add(lossOf(tf.add(outputs, term.outputs)), term.penalty(input.labelCounts));
  }

  #idsOf({ graph, ends }: EdgeTensors): EmbeddingKeys[] {
    return this.site.types.map((type, end) => (graph.nodes[type].ids as EmbeddingKeys).take(ends[end]));
  }

  #withoutFactors({ graph, ends, endStatistics, pairStatistics, own }: EdgeTensors): Tensor2D {
    const { types, isSymmetric } = this.site;
    const rows = this.#gnn.embed(graph, 0);
    const z = types.map((type, end) => {
      const h = gather<Tensor2D>(rows.get(type) as Tensor2D, intVector(ends[end]));
      return this.#ends[end].addTo(h, endStatistics[end], RELU);
    });
    const joined = (both: readonly Tensor2D[]): readonly Tensor2D[] =>
      isSymmetric ? [tf.add(both[0], both[1])] : both;
    const pair = pairStatistics ? [pairStatistics] : [];
    const mixed = concatColumns([...joined(z), tf.mul(z[0], z[1]), ...pair]);
    const hidden = this.#mix.addTo(
      this.#own.forward(this.#encoder.forward(own)),
      mixed,
      this.reluDropout(this.#dropout),
    );
    return this.#output.forward(concatColumns([hidden, ...joined(endStatistics), ...pair]));
  }
}
