import { gatherColumn } from "@hopgraph/engine/internal";
import type { Kernels } from "../kernel-set.ts";

// The WASM set's kernels in TypeScript: those that wait on `Math.exp`, those on indices alone, and those for tables outside the heap.

const firstTooLarge = (index: Int32Array, count: number, limit: number): number => {
  for (let i = 0; i < count; i++) if (index[i] >= limit) return i;
  return -1;
};

export const gatherRows: Kernels["gatherRows"] = (rows, width, count, x, index, out) => {
  const fault = firstTooLarge(index, count, rows);
  const column = { layout: "dense", values: x, size: width, blank: 0 } as const;
  if (fault < 0)
    gatherColumn(column, index.subarray(0, count), { make: () => out.subarray(0, count * width) as never });
  return fault;
};

export const scatterRows: Kernels["scatterRows"] = (rows, width, count, x, index, out) => {
  for (let i = 0, from = 0; i < count; i++) {
    if (index[i] < 0 || index[i] >= rows) return i;
    let to = index[i] * width;
    const end = to + width;
    for (; to + 4 <= end; to += 4, from += 4) {
      out[to] = x[from];
      out[to + 1] = x[from + 1];
      out[to + 2] = x[from + 2];
      out[to + 3] = x[from + 3];
    }
    while (to < end) out[to++] = x[from++];
  }
  return -1;
};

export const stackRows: Kernels["stackRows"] = (rows, entries, relations, slots, withSelf, ...arrays) => {
  const [offsets, index, codes, slotOfRelation, bounds, out] = arrays;
  for (let entry = 0; codes && entry < entries; entry++)
    if (codes[entry] < 0 || codes[entry] >= relations) return entry;
  const next = new Int32Array(slots);
  let at = 0;
  bounds[0] = 0;
  for (let row = 0; row < rows; row++) {
    const start = offsets[row];
    const end = offsets[row + 1];
    if (withSelf) out[at++] = row;
    for (let slot = 0; slot < slots; slot++) next[slot] = 0;
    if (!codes && slotOfRelation[0] >= 0) next[slotOfRelation[0]] = end - start;
    for (let entry = start; codes && entry < end; entry++)
      if (slotOfRelation[codes[entry]] >= 0) next[slotOfRelation[codes[entry]]]++;
    for (let slot = 0; slot < slots; slot++) {
      const count = next[slot];
      next[slot] = at;
      at += count;
      bounds[row * slots + slot + 1] = at;
    }
    for (let entry = start; entry < end; entry++) {
      const slot = slotOfRelation[codes ? codes[entry] : 0];
      if (slot >= 0) out[next[slot]++] = index[entry];
    }
  }
  out.fill(0, at, withSelf ? entries + rows : entries);
  return -1;
};

export const segmentSoftmax: Kernels["segmentSoftmax"] = (count, width, segments, x, index, out) => {
  const fault = firstTooLarge(index, count, segments);
  if (fault >= 0) return fault;
  const largest = new Float32Array(segments * width).fill(Number.NEGATIVE_INFINITY);
  const sums = new Float64Array(segments * width);
  for (let i = 0; i < count; i++) {
    for (let at = i * width, of = index[i] * width, end = at + width; of >= 0 && at < end; at++, of++)
      largest[of] = Math.max(largest[of], x[at]);
  }
  out.fill(0, 0, count * width);
  for (let i = 0; i < count; i++) {
    for (let at = i * width, of = index[i] * width, end = at + width; of >= 0 && at < end; at++, of++) {
      out[at] = Math.exp(x[at] - largest[of]);
      sums[of] += out[at];
    }
  }
  for (let i = 0; i < count; i++)
    for (let at = i * width, of = index[i] * width, end = at + width; of >= 0 && at < end; at++) out[at] /= sums[of++];
  return -1;
};

export const segmentSoftmaxGradient: Kernels["segmentSoftmaxGradient"] = (
  count,
  width,
  segments,
  y,
  dy,
  index,
  out,
) => {
  const fault = firstTooLarge(index, count, segments);
  if (fault >= 0) return fault;
  const means = new Float64Array(segments * width);
  out.fill(0, 0, count * width);
  for (let i = 0; i < count; i++) {
    for (let at = i * width, of = index[i] * width, end = at + width; of >= 0 && at < end; at++, of++)
      means[of] += y[at] * dy[at];
  }
  for (let i = 0; i < count; i++) {
    for (let at = i * width, of = index[i] * width, end = at + width; of >= 0 && at < end; at++, of++)
      out[at] = y[at] * (dy[at] - means[of]);
  }
  return -1;
};

export const log1pPositive: Kernels["log1pPositive"] = (count, x, out) => {
  for (let i = 0; i < count; i++) out[i] = Math.log1p(Math.max(0, x[i]));
};

export const crossEntropy: Kernels["crossEntropy"] = (rows, classes, scores, labels, weights, losses, gradient) => {
  const fault = firstTooLarge(labels, rows, classes);
  for (let row = 0, start = 0; fault < 0 && row < rows; row++, start += classes) {
    const label = labels[row];
    const end = start + classes;
    losses[row] = 0;
    if (label < 0) {
      gradient.fill(0, start, end);
      continue;
    }
    let largest = Number.NEGATIVE_INFINITY;
    for (let at = start; at < end; at++) largest = Math.max(largest, scores[at]);
    let sum = 0;
    for (let at = start; at < end; at++) {
      gradient[at] = Math.exp(scores[at] - largest);
      sum += gradient[at];
    }
    for (let at = start; at < end; at++)
      gradient[at] = weights[label] * (gradient[at] / sum - Number(at === start + label));
    losses[row] = weights[label] * (largest - scores[start + label] + Math.log(sum));
  }
  return fault;
};
