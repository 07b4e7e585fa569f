import type { Labels } from "@hopgraph/engine";
import type { Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { gather } from "../ops/rows.ts";
import { firstRows, type Matrix, SparseMatrix, toDense } from "../ops/sparse.ts";
import { intVector } from "./from-arrays.ts";

/** The edges of one relation or hop, sorted by receiver, in arrays that last as long as the batch's tensors. */
export interface BlockEdges {
  readonly offsets: Int32Array;
  readonly senders: Int32Array;
  /** Whether senders and receivers index the same rows, so that receiver `i` is also sender `i`. */
  readonly sharesRows: boolean;
  /** Whether each receiver has one edge, from the row of the same number. */
  readonly isIdentity?: boolean;
  /** Each edge's row among the edge features, if that is not its own position. */
  readonly edgeRows?: Int32Array;
  /** Each edge's position in `names`, if there are several. */
  readonly relations: { readonly names: readonly string[]; readonly codes?: Int32Array };
  /** Each edge's age: its seed's time minus its own. */
  readonly ages?: Float32Array;
  readonly weights?: Float32Array;
  /** Each receiver's degree in the whole graph, and how many of those edges are self loops. */
  readonly totals?: () => { readonly degrees: Int32Array; readonly selfLoops?: Int32Array };
}

/** What layers have worked out from some edges. A full batch is read by every layer of every epoch. */
const derivedArrays = new WeakMap<BlockEdges, Map<string, unknown>>();

/** An edge type is one relation, and has another for each of its labels. */
export function relationNames(name: string, classes: Labels["classes"] = []): string[] {
  return [name, ...classes.map((label) => `${name}:${label}`)];
}

/** With more classes than this, an edge label is probably an amount or a name, and gives no relations. */
export const MAX_RELATION_LABELS = 64;

export function relationsOf(name: string, label?: Labels, rows?: Int32Array): BlockEdges["relations"] {
  if (!label || label.offsets || label.classes.length > MAX_RELATION_LABELS) return { names: [name] };
  const codes = new Int32Array((rows ?? label.codes).length);
  for (let edge = 0; edge < codes.length; edge++) codes[edge] = label.codes[rows ? rows[edge] : edge] + 1;
  return { names: relationNames(name, label.classes), codes };
}

/**
 * The bipartite graph of one layer: a hop of an EgoGraph without its masked slots, or the part of a SubGraph that the
 * layer needs.
 *
 * @example
 * const { senders, receivers } = block.ends();
 * const strongest = segmentMax(gather(h, senders), receivers, block.shape[0]);
 */
export class Block {
  /** `[output rows, input rows]`. */
  readonly adjacency: SparseMatrix;
  readonly #links: BlockEdges;
  readonly #corners = new Map<string, Block>();

  /** @internal */
  constructor(links: BlockEdges, inputs: number | SparseMatrix) {
    const { offsets, senders } = links;
    this.#links = links;
    this.adjacency =
      typeof inputs === "number"
        ? new SparseMatrix(intVector(offsets), intVector(senders), undefined, [offsets.length - 1, inputs])
        : inputs;
  }

  get shape(): readonly [outputs: number, inputs: number] {
    return this.adjacency.shape;
  }

  get numEdges(): number {
    return this.#links.offsets[this.shape[0]];
  }

  /** Each edge's age: its seed's time minus its own, if both have times. */
  get ages(): Float32Array | undefined {
    return this.#links.ages?.subarray(0, this.numEdges);
  }

  /** Each edge's weight, if its type has any. */
  get weights(): Float32Array | undefined {
    return this.#links.weights?.subarray(0, this.numEdges);
  }

  /** @internal */
  get links(): BlockEdges {
    return this.#links;
  }

  /** New tensors with each edge's input row and output row. */
  ends(): { senders: Tensor1D; receivers: Tensor1D } {
    const senders = this.#links.senders.subarray(0, this.numEdges);
    return { senders: intVector(senders), receivers: intVector(this.receivers()) };
  }

  /** From a row for each edge of the relation, or for each slot of the hop, to one for each edge of this block. */
  perEdge(features: Matrix): Tensor2D {
    const rows = this.#links.edgeRows?.subarray(0, this.numEdges);
    if (rows) return tf.tidy(() => gather(toDense(features), intVector(rows)));
    return tf.tidy(() => toDense(firstRows(features, this.numEdges)));
  }

  /** @internal It is not to be written. */
  receivers(): Int32Array {
    return this.derived("receivers", () => {
      const { offsets } = this.#links;
      const receivers = new Int32Array(this.numEdges);
      for (let row = 0, edge = 0; edge < receivers.length; row++)
        for (const end = offsets[row + 1]; edge < end; ) receivers[edge++] = row;
      return receivers;
    });
  }

  /** @internal The arrays that `make` gives for a block of these edges and this shape, made once. */
  derived<T>(name: string, make: () => T): T {
    const made = derivedArrays.get(this.#links) ?? new Map();
    derivedArrays.set(this.#links, made);
    const key = `${name} ${this.shape}`;
    if (!made.has(key)) made.set(key, make());
    return made.get(key);
  }

  /** @internal The leading rows, over the same tensors. One shape always gives the same object. */
  corner(outputs: number, inputs: number): Block {
    const key = `${outputs} ${inputs}`;
    const corner = this.#corners.get(key) ?? new Block(this.#links, this.adjacency.corner(outputs, inputs));
    this.#corners.set(key, corner);
    return corner;
  }
}
