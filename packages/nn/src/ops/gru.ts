import type { Tensor, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { device } from "../backend/device.ts";
import { tf } from "../backend/tf.ts";
import { BINARY_OPERATIONS } from "../kernels/kernel-set.ts";

// As separate ops a GRU takes some fifty kernels and as many tensors, and works out gradients for all of its inputs.

type Floats = Float32Array;

/** The rows of a gate's kernel are for `data`, `features` and `state`, in turn. */
export interface Gate {
  readonly kernel: Tensor2D;
  readonly bias: Tensor1D;
}

/** Matrices with the same rows. A gradient flows to `features` alone. */
export type GruInputs = Readonly<Record<"data" | "features" | "state", Tensor2D>>;

/** `out` may be either operand. One of a single number is repeated. */
function combine(operation: (typeof BINARY_OPERATIONS)[number], a: Floats, b: Floats, out: Floats): Floats {
  device().run("binary", BINARY_OPERATIONS.indexOf(operation), 1, out.length, 1, a.length, a, 1, b.length, b, out);
  return out;
}

/** Writes the columns of `x` into a wider matrix, from column `first` on. */
function setColumns(out: Floats, rows: number, first: number, x: Floats): void {
  const width = x.length / rows;
  device().run("copyBlock", rows, width, width, out.length / rows, x, out.subarray(first));
}

/** What the backward pass reads: the gates' input, the candidate's input, and the outputs of the three. */
function forward({ data, features, state }: GruInputs, gates: readonly Gate[]): Tensor[] {
  const [rows, size] = state.shape;
  const [depth] = gates[0].kernel.shape;
  const shapes = [[rows, depth], [rows, depth], state.shape, state.shape, state.shape, state.shape, [1]];
  const valuesOf = (tensor: Tensor): Floats => device().valuesOf(tensor);
  const project = (x: Floats, { kernel, bias }: Gate, out: Floats): Floats => {
    device().run("matMul", rows, depth, size, false, false, undefined, true, x, kernel, bias, out);
    return out;
  };
  const sigmoid = (x: Floats): unknown => device().run("sigmoid", x.length, x, x);
  return device().tensors(shapes, ([input, resetInput, reset, keep, fresh, out, one]) => {
    for (const joined of [input, resetInput]) {
      setColumns(joined, rows, 0, valuesOf(data));
      setColumns(joined, rows, data.shape[1], valuesOf(features));
    }
    setColumns(input, rows, depth - size, valuesOf(state));
    sigmoid(project(input, gates[0], reset));
    sigmoid(project(input, gates[1], keep));
    setColumns(resetInput, rows, depth - size, combine("multiply", reset, valuesOf(state), out));
    // tanh(x) = 2 σ(2x) - 1.
    project(resetInput, gates[2], fresh);
    sigmoid(combine("add", fresh, fresh, fresh));
    combine("subtract", combine("add", fresh, fresh, fresh), one.fill(1), fresh);
    combine("multiply", keep, combine("subtract", valuesOf(state), fresh, out), out);
    combine("add", fresh, out, out);
  });
}

/** The gradients of `features`, and then of each gate's kernel and bias. */
function backward(upstream: Tensor, saved: readonly Tensor[], featureWidth: number): Tensor[] {
  const [rows, size] = upstream.shape as number[];
  const depth = saved[0].shape[1] as number;
  const ofGate = [[depth, size], [size]];
  const shapes = [[rows, featureWidth], ...ofGate, ...ofGate, ...ofGate];
  const made = device().tensors([...shapes, upstream.shape, upstream.shape, [rows, featureWidth]], (outs) => {
    const [input, resetInput, reset, keep, fresh, state, ...kernels] = saved.map((x) => device().valuesOf(x));
    const dy = device().valuesOf(upstream);
    const [dFeatures] = outs;
    const [first, second, term] = outs.slice(shapes.length);
    const timesRows = (dOut: Floats, gate: number, from: number, count: number, out: Floats): Floats => {
      const weights = kernels[gate].subarray(from * size, (from + count) * size);
      device().run("matMul", rows, size, count, false, true, undefined, false, dOut, weights, undefined, out);
      return out;
    };
    const passBack = (gate: number, x: Floats, dOut: Floats): void => {
      const [dKernel, dBias] = outs.slice(1 + 2 * gate);
      device().run("affineGradient", depth, rows, size, 1, x, undefined, dOut, undefined, dKernel, dBias, undefined);
      combine("add", dFeatures, timesRows(dOut, gate, depth - size - featureWidth, featureWidth, term), dFeatures);
    };
    dFeatures.fill(0);
    combine("multiply", dy, combine("subtract", state, fresh, first), first);
    passBack(1, input, combine("sigmoidGradient", keep, first, first));
    const dFresh = combine("subtract", dy, combine("multiply", dy, keep, first), first);
    combine("multiply", dFresh, combine("multiply", fresh, fresh, second), second);
    passBack(2, resetInput, combine("subtract", dFresh, second, first));
    combine("multiply", timesRows(first, 2, depth - size, size, second), state, second);
    passBack(0, input, combine("sigmoidGradient", reset, second, second));
  });
  tf.dispose(made.slice(shapes.length));
  return made.slice(0, shapes.length);
}

/** One step of a gated recurrent unit, as one op. The gates are the reset gate, the keep gate and the candidate. */
export function gru(inputs: GruInputs, gates: readonly [Gate, Gate, Gate]): Tensor2D {
  const { features, state } = inputs;
  if (state.size === 0) return tf.zeros(state.shape);
  const op = tf.customGrad((...args) => {
    const [input, resetInput, reset, keep, fresh, value] = forward(inputs, gates);
    const save = args.at(-1) as (tensors: Tensor[]) => void;
    save([input, resetInput, reset, keep, fresh, state, ...gates.map(({ kernel }) => kernel)]);
    return { value, gradFunc: (dy: Tensor, saved: Tensor[]) => backward(dy, saved, features.shape[1]) };
  });
  return op(features, ...gates.flatMap(({ kernel, bias }) => [kernel, bias])) as Tensor2D;
}
