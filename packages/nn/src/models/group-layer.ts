import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import type { Conv } from "../conv/conv.ts";
import type { HgtConv } from "../conv/hgt-conv.ts";
import type { Linear } from "../conv/linear.ts";
import type { Norm } from "../conv/norm.ts";
import type { DropoutMask } from "../kernels/kernel-set.ts";
import { concatColumns } from "../ops/concat.ts";
import { activate, RELU } from "../ops/dropout.ts";
import { firstRows, type Matrix } from "../ops/sparse.ts";
import type { LayoutTensors } from "./layout-tensors.ts";
import type { MessageRelation, VertexGroup } from "./model-input.ts";

/** One layer for one vertex group: the sum of a conv for each incoming relation, or without any a linear layer. */
export interface VertexGroupLayer {
  readonly part: VertexGroup;
  readonly size: number;
  readonly convs: readonly { readonly link: MessageRelation; readonly conv?: Conv }[];
  /** In place of a conv for each relation: one layer for all, and its name for this group. */
  readonly joint?: { readonly conv: HgtConv; readonly type: string };
  readonly selfOnly?: Linear;
  /** Projects the group's own input, which is added before the norm. */
  readonly residual?: Linear;
  readonly norm?: Norm;
}

export type MatricesByName = ReadonlyMap<string, Matrix>;

/** What one layer reads. */
export interface LayerInput {
  readonly x: MatricesByName;
  /** For an initial residual: each group's rows before the first layer. */
  readonly initial?: MatricesByName;
  readonly edges: MatricesByName;
  readonly tensors: LayoutTensors;
  readonly layersAfter: number;
  /** By relation: the encoded means of its senders, where workers have averaged them. */
  readonly means?: MatricesByName;
}

/** The name of a link's relation in a layer for all relations. */
export const jointRelation = ({ name }: MessageRelation, relation: string): string => `${name}.${relation}`;

function sumOfConvs({ part, convs, joint }: VertexGroupLayer, input: LayerInput, activation?: DropoutMask): Tensor2D {
  const { x, initial, edges, tensors, layersAfter, means } = input;
  const self = x.get(part.name) as Matrix;
  if (joint) {
    const inboxes = convs.map(({ link }) => ({
      block: tensors.block(link.name, layersAfter),
      neighbours: x.get(link.from) as Matrix,
      edges: edges.get(link.name),
      // A label that the model has not met counts as none.
      relationOf: (name: string) => jointRelation(link, link.relations.includes(name) ? name : link.relations[0]),
    }));
    return activate(joint.conv.receive(joint.type, self, inboxes), activation);
  }
  const fused = convs.length === 1 ? activation : undefined;
  const sum = convs
    .map(({ link: { name, from }, conv }) => {
      const block = (means?.has(name) && tensors.means?.(name)?.block) || tensors.block(name, layersAfter);
      const neighbours = (means?.get(name) ?? x.get(from)) as Matrix;
      const rows = [self, neighbours, initial?.get(part.name)] as const;
      return (conv as Conv).forwardAndActivate(rows, block, edges.get(name), fused);
    })
    .reduce((sum, out) => tf.add(sum, out));
  return fused ? sum : activate(sum, activation);
}

function beforeNorm(layer: VertexGroupLayer, input: LayerInput, activation?: DropoutMask): Tensor2D {
  const { part, convs, selfOnly, residual } = layer;
  const own = (): Matrix =>
    firstRows(input.x.get(part.name) as Matrix, input.tensors.rows(part.name, input.layersAfter));
  const run = (last?: DropoutMask): Tensor2D =>
    selfOnly ? selfOnly.addTo(selfOnly.bias, own(), last) : sumOfConvs(layer, input, last);
  if (!residual) return run(activation);
  // Where the layer projects these rows anyway, one product by the sum of both weights serves.
  const root = selfOnly ?? (convs.length === 1 ? convs[0].conv?.foldableRoot : undefined);
  return root ? root.whileAdding(residual, () => run(activation)) : residual.addTo(run(), own(), activation);
}

export function applyGroupLayer(layer: VertexGroupLayer, input: LayerInput, activation?: DropoutMask): Tensor2D {
  const { norm } = layer;
  if (!norm) return beforeNorm(layer, input, activation);
  return tf.tidy(() => norm.forwardAndActivate(beforeNorm(layer, input), activation));
}

const sumOf = (rows: readonly Tensor2D[]): Tensor2D => rows.reduce((sum, h) => tf.add(sum, h));

/** Jumping knowledge (Xu et al., 2018): how the same vertices' rows after each layer become one. */
export const JUMPS = {
  last: (rows) => rows[rows.length - 1],
  concat: concatColumns,
  // `tf.maximum` and its gradient are stock ops, which take several passes.
  max: (rows) => rows.reduce((most, h) => tf.add(most, activate(tf.sub<Tensor2D>(h, most), RELU))),
  sum: sumOf,
} satisfies Record<string, (rows: readonly Tensor2D[]) => Tensor2D>;
