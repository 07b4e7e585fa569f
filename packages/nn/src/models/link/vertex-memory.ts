import { setImmediate } from "node:timers/promises";
import type { Edges, Graph, Vertices } from "@hopgraph/engine";
import { indexSpace } from "@hopgraph/engine/internal";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { GruCell } from "../../conv/gru-cell.ts";
import { TIME_SIZE } from "../../conv/tgat-conv.ts";
import { TimeEncoder } from "../../conv/time-encoder.ts";
import { isNumeric } from "../../features/attribute-encoders.ts";
import { FeatureEncoder } from "../../features/feature-encoder.ts";
import { DistinctRows, growTo, writeRows } from "../../features/table-rows.ts";
import { Layer, type LayerOptions, type StoredTensorReader } from "../../layer.ts";
import { gather } from "../../ops/rows.ts";
import type { StoredTensor } from "../../state.ts";
import { computeValues, intVector, tableRows } from "../../tensors/from-arrays.ts";
import { rowTensors } from "../../tensors/row-tensors.ts";
import { hasOnlyAppended } from "./appended-edges.ts";
import type { LinkModelContext } from "./link-model.ts";

/** Edges enter the memory this many at a time, of which each vertex keeps its last. */
const CHUNK = 200;

/**
 * A state for each vertex, which a GRU updates at each of its edges. What is stored is the state before the vertex's
 * last edge, with that edge's message. The update itself is done when the state is read, so that it has a gradient and
 * still sees only the past.
 */
export class VertexMemory extends Layer {
  readonly #site: LinkModelContext;
  readonly #size: number;
  readonly #attrs: readonly string[];
  readonly #features: FeatureEncoder;
  readonly #time: TimeEncoder;
  readonly #cell: GruCell;
  /** A message is the other end's state, which end this was, and the edge's features. */
  readonly #messageSize: number;
  /** With two vertex types their slots are interleaved, so that either type can grow. */
  readonly #stride: number;
  #states: Float32Array = new Float32Array();
  #messages: Float32Array = new Float32Array();
  /** For each vertex, the time of its last edge, and how long that came after the one before. NaN if it has had none. */
  #times: Float64Array = new Float64Array();
  /** How many edges it holds, and the time of the newest; then their graph's version, count of edges and extents. */
  #progress: Float64Array = Float64Array.of(0, Number.NEGATIVE_INFINITY);
  readonly #distinct = new DistinctRows();
  #needsReset = false;
  #restores = 0;
  #tokens?: readonly object[];
  /** Concurrent calls of `advanceTo` run in turn, and each caller reads the memory before the next call begins. */
  #turn: Promise<void> = Promise.resolve();

  constructor(site: LinkModelContext, size: number, options?: LayerOptions) {
    super(options);
    const link = site.input.views[0].links.find(({ routes }) => routes[0].edge === site.edge);
    const attrs = Object.entries(link?.attrs ?? {}).filter(([, attr]) => isNumeric(attr));
    this.#site = site;
    this.#size = size;
    this.#stride = new Set(site.types).size;
    this.#attrs = attrs.map(([name]) => name);
    this.#features = this.child("features", new FeatureEncoder(Object.fromEntries(attrs), { seed: 0 }));
    this.#messageSize = size + 1 + this.#features.size;
    this.#time = this.child("time", new TimeEncoder(TIME_SIZE, { unit: site.input.timeUnit, seed: this.nextSeed() }));
    this.#cell = this.child("cell", new GruCell(this.#messageSize + TIME_SIZE, size, { seed: this.nextSeed() }));
  }

  /** The states of some vertices, by index. Zeros for one that has had no edge. */
  forward(type: string, index: Int32Array): Tensor2D {
    const side = this.#site.types.indexOf(type);
    const slots = new Int32Array(index.length);
    for (let i = 0; i < slots.length; i++) slots[i] = index[i] < 0 || side < 0 ? -1 : this.#slotOf(index[i], side);
    return this.#read(slots);
  }

  /** It takes effect at the next `advanceTo`, since one may be running. */
  reset(): void {
    this.#needsReset = true;
  }

  /** Adds the edges of a pinned graph before `time` that it lacks. If it holds any other edge, it starts from empty. */
  advanceTo(graph: Graph, time: number): Promise<void> {
    const done = this.#turn.then(() => this.#advanceTo(graph, time));
    this.#turn = done.catch(() => undefined).then(() => setImmediate());
    return done;
  }

  async #advanceTo(graph: Graph, time: number): Promise<void> {
    const { edge, types } = this.#site;
    const [, newest, ...mark] = this.#progress;
    const spaces = types.map((type) => indexSpace(graph.schema.nodes[type]));
    const restores = this.#restores;
    const isForgotten = this.#needsReset;
    this.#needsReset = false;
    const isKept =
      !isForgotten &&
      this.#times.length > 0 &&
      newest < time &&
      // Tokens are not saved. At one version, equal extents mean equal indices.
      spaces.every(({ token, extent }, side) =>
        this.#tokens ? token === this.#tokens[side] : graph.version === mark[0] && extent === mark[2 + side],
      ) &&
      (await hasOnlyAppended(graph, edge, { version: mark[0], count: mark[1], newest }));
    if (restores !== this.#restores) return this.#advanceTo(graph, time);
    const extents = spaces.map(({ extent }) => extent);
    const held = isKept ? [this.#progress[0], newest] : [0, Number.NEGATIVE_INFINITY];
    this.#progress = Float64Array.of(...held, graph.version, graph.schema.edges[edge].count, ...extents);
    this.#tokens = spaces.map(({ token }) => token);
    this.#makeRoom(this.#stride * Math.max(...extents), isKept);

    const chunks = graph.E(edge).batch(CHUNK);
    const edges = chunks.select(...this.#attrs).alias("edges");
    const query = edges.each((e) => [e.outV().select().alias("src"), e.inV().select().alias("dst")]).values();
    for await (using batch of graph.dataset(query, {
      workers: 0,
      resume: { batch: Math.floor(this.#progress[0] / CHUNK) },
    })) {
      if (restores !== this.#restores) return this.#advanceTo(graph, time);
      const held = batch.get("edges") as Edges;
      const end = (held.time as Float64Array).findLastIndex((moment) => moment < time) + 1;
      const [src, dst] = (["src", "dst"] as const).map((alias) => (batch.get(alias) as Vertices).index);
      this.#addEdges(held, src, dst, this.#progress[0] % CHUNK, end);
      if (end < held.length) break;
    }
  }

  protected override arrays(): Record<string, StoredTensor> {
    const arrays = { states: this.#states, messages: this.#messages, times: this.#times, progress: this.#progress };
    return Object.fromEntries(
      Object.entries(arrays).map(([name, values]) => [name, { shape: [values.length], values: values.slice() }]),
    );
  }

  protected override restoreArrays(stored: StoredTensorReader): void {
    [this.#states, this.#messages] = ["states", "messages"].map((name) => new Float32Array(stored(name).values));
    [this.#times, this.#progress] = ["times", "progress"].map((name) => new Float64Array(stored(name).values));
    this.#tokens = undefined;
    this.#needsReset = false;
    this.#restores++;
  }

  #makeRoom(slots: number, isKept: boolean): void {
    if (!isKept)
      [this.#states, this.#messages, this.#times] = [new Float32Array(), new Float32Array(), new Float64Array()];
    const known = this.#times.length;
    this.#states = growTo(this.#states, slots * this.#size);
    this.#messages = growTo(this.#messages, slots * this.#messageSize);
    this.#times = growTo(this.#times, 2 * slots).fill(Number.NaN, known);
  }

  #slotOf(vertex: number, side: number): number {
    return this.#stride * vertex + (side % this.#stride);
  }

  #read(vertices: Int32Array): Tensor2D {
    const times = this.#times;
    const active = new Int32Array(vertices.length);
    for (let i = 0; i < active.length; i++)
      active[i] = vertices[i] >= 0 && Number.isFinite(times[2 * vertices[i]]) ? vertices[i] : -1;
    const { rows: known, index } = this.#distinct.of(active, times.length / 2);
    const sinceLast = new Float64Array(known.length);
    for (let i = 0; i < known.length; i++) sinceLast[i] = times[2 * known[i] + 1];
    return tf.tidy(() => {
      const gaps = this.#time.forward(sinceLast);
      const messages = tableRows(this.#messages, known, this.#messageSize);
      const states = tableRows(this.#states, known, this.#size);
      return gather(this.#cell.forward({ data: messages, features: gaps, state: states }), intVector(index));
    });
  }

  #addEdges(edges: Edges, src: Int32Array, dst: Int32Array, from: number, to: number): void {
    if (to <= from) return;
    const size = this.#size;
    const width = this.#features.size;
    const times = edges.time as Float64Array;
    const ends = new Int32Array(2 * (to - from));
    for (let i = 0; i < ends.length; i++) ends[i] = this.#slotOf((i % 2 ? dst : src)[from + (i >> 1)], i);
    const states = computeValues(() => this.#read(ends));
    const features = computeValues(
      () => this.#features.forward(rowTensors({ attrs: edges.attrs }, edges.length)) as Tensor2D,
    );
    writeRows(this.#states, ends, size, states);
    const messages = this.#messages;
    for (let i = 0; i < ends.length; i++) {
      const vertex = ends[i];
      const edge = from + (i >> 1);
      const at = vertex * this.#messageSize;
      for (let j = 0, other = (i ^ 1) * size; j < size; j++) messages[at + j] = states[other + j];
      messages[at + size] = i % 2;
      for (let j = 0; j < width; j++) messages[at + size + 1 + j] = features[edge * width + j];
      this.#times[2 * vertex + 1] = times[edge] - this.#times[2 * vertex] || 0;
      this.#times[2 * vertex] = times[edge];
    }
    this.#progress.set([this.#progress[0] + to - from, times[to - 1]]);
  }
}
