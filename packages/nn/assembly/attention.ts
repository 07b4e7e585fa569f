import { exponential } from "./elementwise";
import { dot } from "./pairs";
import { addScaled } from "./rows";
import { loadSome, storeSome } from "./vectors";

// As in the native kernel, the edges' projections are paid for once a row, and not once an entry. The keys are one side and
// the values the other. `scratch` has, for each, a weight for every entry and a projected query; and then a sum of edges.

// The call's sizes, in bytes.
let rowBytes: usize = 0;
let runBytes: usize = 0;
let edgeBytes: usize = 0;
// The row that is being worked on: how many entries it has, and where their columns and features start.
let count: usize = 0;
let rowIndex: usize = 0;
let rowEdges: usize = 0;

function columnAt(entry: usize): usize {
  return <usize>load<i32>(rowIndex + 4 * entry) * rowBytes;
}

/** `weights = own · (column + edge · projection)`, and `projected = projection · own`. */
function setDots(own: usize, columns: usize, projection: usize, weights: usize, projected: usize): void {
  for (let d: usize = 0; d < edgeBytes; d += 4, projection += rowBytes)
    store<f32>(projected + d, dot(projection, own, runBytes));
  for (let e: usize = 0; e < count; e++) {
    const ofEdge = dot(projected, rowEdges + e * edgeBytes, edgeBytes);
    store<f32>(weights + 4 * e, ofEdge + dot(own, columns + columnAt(e), runBytes));
  }
}

function sumEdges(weights: usize, sums: usize): void {
  for (let d: usize = 0; d < edgeBytes; d += 4) store<f32>(sums + d, 0);
  for (let e: usize = 0; e < count; e++)
    addScaled(sums, rowEdges + e * edgeBytes, load<f32>(weights + 4 * e), edgeBytes);
}

/** `out += Σ weight · column + sums · projection`. */
function addSum(out: usize, columns: usize, projection: usize, weights: usize, sums: usize): void {
  for (let e: usize = 0; e < count; e++) addScaled(out, columns + columnAt(e), load<f32>(weights + 4 * e), runBytes);
  for (let d: usize = 0; d < edgeBytes; d += 4, projection += rowBytes)
    addScaled(out, projection, load<f32>(sums + d), runBytes);
}

/** `weights` is the gradient of what `setDots` gave. */
// biome-ignore format: a line of addresses
function addGradients(own: usize, weights: usize, projected: usize, sums: usize, dColumns: usize, dEdges: usize, dProjection: usize): void {
  for (let e: usize = 0; e < count; e++) {
    addScaled(dColumns + columnAt(e), own, load<f32>(weights + 4 * e), runBytes);
    addScaled(dEdges + e * edgeBytes, projected, load<f32>(weights + 4 * e), edgeBytes);
  }
  for (let d: usize = 0; d < edgeBytes; d += 4, dProjection += rowBytes)
    addScaled(dProjection, own, load<f32>(sums + d), runBytes);
}

function softmax(x: usize, scale: f32): void {
  const bytes = count << 2;
  let largest: f32 = -f32.MAX_VALUE;
  for (let at: usize = 0; at < bytes; at += 4) largest = max(largest, load<f32>(x + at));
  for (let at: usize = 0; at < bytes; at += 16) {
    const below = f32x4.sub(loadSome(x + at, bytes - at), f32x4.splat(largest));
    storeSome(x + at, bytes - at, exponential(f32x4.mul(below, f32x4.splat(scale))));
  }
  let sum: f32 = 0;
  for (let at: usize = 0; at < bytes; at += 4) sum += load<f32>(x + at);
  for (let at: usize = 0; at < bytes; at += 4) store<f32>(x + at, load<f32>(x + at) / sum);
}

/** Sets the call's sizes, and gives the first row that is out of range, or -1. */
// biome-ignore format: as the kernels
function begin(rows: i32, columns: i32, entries: i32, width: i32, edgeWidth: i32, heads: i32, offsets: usize, index: usize): i32 {
  rowBytes = (<usize>width) << 2;
  runBytes = rowBytes / <usize>heads;
  edgeBytes = (<usize>edgeWidth) << 2;
  for (let row = 0; row < rows; row++, offsets += 4) {
    const start = load<i32>(offsets);
    const end = load<i32>(offsets, 4);
    if (start < 0 || end < start || end > entries) return row;
    for (let entry = start; entry < end; entry++) if (load<u32>(index + 4 * <usize>entry) >= <u32>columns) return row;
  }
  return -1;
}

/** Moves to a row, and gives its first entry. */
function moveTo(row: usize, offsets: usize, index: usize, edges: usize): usize {
  const start = <usize>load<i32>(offsets + 4 * row);
  count = <usize>load<i32>(offsets + 4 * row, 4) - start;
  rowIndex = index + 4 * start;
  rowEdges = edges + start * edgeBytes;
  return start;
}

function factorAt(kept: usize, at: usize): f32 {
  return kept ? load<f32>(kept + 4 * at) : 1;
}

// biome-ignore format: a kernel's arguments
export function attention(scratch: usize, rows: i32, columns: i32, entries: i32, width: i32, edgeWidth: i32, heads: usize, offsets: usize, index: usize, queries: usize, keys: usize, values: usize, edges: usize, edgeKey: usize, edgeValue: usize, kept: usize, out: usize): i32 {
  const fault = begin(rows, columns, entries, width, edgeWidth, <i32>heads, offsets, index);
  if (fault >= 0) return fault;
  const weights = scratch + edgeBytes;
  memory.fill(out, 0, <usize>rows * rowBytes);
  for (let row: usize = 0; row < <usize>rows; row++) {
    const start = moveTo(row, offsets, index, edges);
    for (let head: usize = 0, first: usize = 0; head < heads; head++, first += runBytes) {
      setDots(queries + row * rowBytes + first, keys + first, edgeKey + first, weights, scratch);
      softmax(weights, 1 / sqrt(<f32>(runBytes >> 2)));
      for (let e: usize = 0; e < count; e++)
        store<f32>(weights + 4 * e, load<f32>(weights + 4 * e) * factorAt(kept, (start + e) * heads + head));
      sumEdges(weights, scratch);
      addSum(out + row * rowBytes + first, values + first, edgeValue + first, weights, scratch);
    }
  }
  return -1;
}

// biome-ignore format: a kernel's arguments
export function attentionGradient(scratch: usize, rows: i32, columns: i32, entries: i32, width: i32, edgeWidth: i32, heads: usize, offsets: usize, index: usize, queries: usize, keys: usize, values: usize, edges: usize, edgeKey: usize, edgeValue: usize, kept: usize, dy: usize, dQueries: usize, dKeys: usize, dValues: usize, dEdges: usize, dEdgeKey: usize, dEdgeValue: usize): i32 {
  const fault = begin(rows, columns, entries, width, edgeWidth, <i32>heads, offsets, index);
  if (fault >= 0) return fault;
  const sums = scratch;
  const keysProjected = sums + edgeBytes;
  const valuesProjected = keysProjected + edgeBytes;
  const ofKeys = valuesProjected + edgeBytes;
  const ofValues = ofKeys + 4 * <usize>entries;
  const scale: f32 = 1 / sqrt(<f32>(runBytes >> 2));
  memory.fill(dQueries, 0, <usize>rows * rowBytes);
  memory.fill(dKeys, 0, <usize>columns * rowBytes);
  memory.fill(dValues, 0, <usize>columns * rowBytes);
  memory.fill(dEdges, 0, <usize>entries * edgeBytes);
  memory.fill(dEdgeKey, 0, <usize>edgeWidth * rowBytes);
  memory.fill(dEdgeValue, 0, <usize>edgeWidth * rowBytes);
  for (let row: usize = 0; row < <usize>rows; row++) {
    const start = moveTo(row, offsets, index, edges);
    const dRowEdges = dEdges + start * edgeBytes;
    for (let head: usize = 0, first: usize = 0; head < heads; head++, first += runBytes) {
      const at = row * rowBytes + first;
      setDots(queries + at, keys + first, edgeKey + first, ofKeys, keysProjected);
      softmax(ofKeys, scale);
      setDots(dy + at, values + first, edgeValue + first, ofValues, valuesProjected);
      let mean: f32 = 0;
      for (let e: usize = 0; e < count; e++)
        mean += load<f32>(ofKeys + 4 * e) * load<f32>(ofValues + 4 * e) * factorAt(kept, (start + e) * heads + head);
      for (let e: usize = 0; e < count; e++) {
        const weight = load<f32>(ofKeys + 4 * e);
        const factor = factorAt(kept, (start + e) * heads + head);
        store<f32>(ofKeys + 4 * e, scale * weight * (load<f32>(ofValues + 4 * e) * factor - mean));
        store<f32>(ofValues + 4 * e, weight * factor);
      }
      sumEdges(ofKeys, sums);
      addSum(dQueries + at, keys + first, edgeKey + first, ofKeys, sums);
      addGradients(queries + at, ofKeys, keysProjected, sums, dKeys + first, dRowEdges, dEdgeKey + first);
      sumEdges(ofValues, sums);
      addGradients(dy + at, ofValues, valuesProjected, sums, dValues + first, dRowEdges, dEdgeValue + first);
    }
  }
  return -1;
}
