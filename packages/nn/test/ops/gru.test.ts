import { test } from "vitest";
import { tf } from "../../src/index.ts";
import { gru } from "../../src/ops/gru.ts";
import { expectClose, matrix, onEachBackend, randomRows } from "../tensors.ts";

/** The same in stock ops. */
function plainGru({ data, features, state }, [reset, keep, candidate]) {
  const project = ({ kernel, bias }, h) => tf.add(tf.matMul(tf.concat([data, features, h], 1), kernel), bias);
  const fresh = tf.tanh(project(candidate, tf.mul(tf.sigmoid(project(reset, state)), state)));
  const kept = tf.sigmoid(project(keep, state));
  return tf.add(tf.mul(kept, state), tf.mul(tf.sub(1, kept), fresh));
}

onEachBackend(() => {
  test.each([
    [1, 1, 1, 1],
    [7, 5, 3, 4],
    [33, 18, 16, 17],
  ])("a GRU of %i rows and its gradients equal those of stock ops", (rows, dataWidth, featureWidth, size) => {
    const random = (height, width) => tf.sub(matrix(randomRows(height, width), width), 0.4);
    const [data, features, state, weights] = [dataWidth, featureWidth, size, size].map((width) => random(rows, width));
    const parameters = [0, 1, 2].flatMap((gate) => [
      tf.mul(random(dataWidth + featureWidth + size, size), 0.2 + gate / 10),
      tf.reshape(tf.add(random(1, size), gate / 5), [size]),
    ]);
    const [found, expected] = [gru, plainGru].map((step) => {
      const run = (learned, ...flat) => {
        const gates = [0, 2, 4].map((at) => ({ kernel: flat[at], bias: flat[at + 1] }));
        return step({ data, features: learned, state }, gates);
      };
      const { value, grads } = tf.valueAndGrads(run)([features, ...parameters], weights);
      return [value, ...grads];
    });
    for (const [i, tensor] of found.entries()) expectClose(tensor, expected[i].arraySync());
  });
});
