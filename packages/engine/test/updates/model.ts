import { graph } from "@hopgraph/engine";
import { Rng } from "../../src/random/rng.ts";

// A graph as plain lists of rows, with what an update means written out naively. `load` builds it afresh.

export const EDGES = {
  knows: { from: "user", to: "user", directed: false },
  sends: { from: "user", to: "user", weight: "weight", time: "time", split: "split", attrs: { via: "string" } },
  likes: { from: "user", to: "tag", directed: false, weight: "weight", attrs: { words: "tokens" } },
};

const USER = {
  idType: "int",
  label: "label",
  weight: "weight",
  split: "split",
  attrs: {
    age: "float",
    city: "string",
    x: { type: "vector", size: 2 },
    hot: { type: "multihot", size: 4, values: "heat" },
  },
};

const NO_USER = { label: null, split: null, age: null, city: null, x: null, hot: null, heat: null };

export class Model {
  version = 0;
  nodes = { user: [], tag: [] };
  edges = { knows: [], sends: [], likes: [] };
  /** By `type id`: the versions at which a vertex's row was written, and at which it last lost an edge. */
  written = new Map();
  cut = new Map();
  added = new Map();

  load() {
    const tags = this.nodes.tag;
    let builder = graph()
      .node("user", { source: this.nodes.user, id: "id", ...USER })
      .node("tag", { source: tags, id: "id", idType: "text" });
    for (const [type, options] of Object.entries(EDGES))
      builder = builder.edge(type, {
        source: this.edges[type],
        src: "src",
        dst: "dst",
        unknownNodes: type === "likes" ? "add" : "error",
        ...options,
      });
    return builder.load();
  }

  has(type, id) {
    return this.nodes[type].some((row) => row.id === id);
  }

  joins(type, edge, { src, dst }) {
    const { from, to, directed = true } = EDGES[type];
    return (edge.src === src && edge.dst === dst) || (!directed && from === to && edge.src === dst && edge.dst === src);
  }

  drop(type, isGone) {
    const gone = this.edges[type].filter(isGone);
    this.edges[type] = this.edges[type].filter((edge) => !gone.includes(edge));
    for (const { src, dst } of gone)
      this.cut.set(`${EDGES[type].from} ${src}`, this.version).set(`${EDGES[type].to} ${dst}`, this.version);
    return gone;
  }

  addEdge(type, row) {
    const data = ({ src: _s, dst: _d, ...rest }) => JSON.stringify(rest);
    const repeats = (edge) => this.joins(type, edge, row) && data(edge) === data(row);
    if (EDGES[type].directed === false && this.edges[type].some(repeats)) return;
    this.edges[type].push(row);
    this.added.set(row, this.version);
  }

  put(type, row) {
    const at = this.nodes[type].findIndex(({ id }) => id === row.id);
    if (at >= 0) this.nodes[type][at] = { ...this.nodes[type][at], ...row };
    else {
      this.nodes[type].push({ ...(type === "user" && NO_USER), ...row });
      this.cut.delete(`${type} ${row.id}`);
    }
    this.written.set(`${type} ${row.id}`, this.version);
  }

  apply({ removeEdges = {}, removeNodes = {}, nodes = {}, setEdges = {}, edges = {} }) {
    this.version++;
    for (const [type, rows] of Object.entries(removeEdges))
      this.drop(type, (edge) => rows.some((row) => this.joins(type, edge, row)));
    for (const [type, ids] of Object.entries(removeNodes)) {
      this.nodes[type] = this.nodes[type].filter(({ id }) => !ids.includes(id));
      for (const [name, { from, to }] of Object.entries(EDGES))
        this.drop(name, ({ src, dst }) => (from === type && ids.includes(src)) || (to === type && ids.includes(dst)));
    }
    for (const [type, rows] of Object.entries(nodes)) for (const row of rows) this.put(type, row);
    for (const [type, rows] of Object.entries(setEdges)) {
      const byTime = (a, b) => (a.time ?? 0) - (b.time ?? 0);
      const changed = rows.flatMap(({ src, dst, ...values }) =>
        this.drop(type, (edge) => this.joins(type, edge, { src, dst }))
          .sort(byTime)
          .map((edge) => ({ ...edge, ...values })),
      );
      for (const row of changed) this.addEdge(type, row);
    }
    for (const [type, rows] of Object.entries(edges)) {
      if (type === "likes") for (const { dst } of rows) if (!this.has("tag", dst)) this.put("tag", { id: dst });
      for (const row of rows) this.addEdge(type, row);
    }
  }

  /** The ids that `V(type, { since, hops, changed })` should yield. */
  changed(type, since, hops, kind) {
    const pairs = Object.entries(EDGES).flatMap(([name, { from, to }]) =>
      this.edges[name].map((edge) => ({
        ends: [`${from} ${edge.src}`, `${to} ${edge.dst}`],
        at: this.added.get(edge),
      })),
    );
    const later = (versions) => [...versions].filter(([, version]) => version > since).map(([key]) => key);
    const byEdges = [...later(this.cut), ...pairs.filter(({ at }) => at > since).flatMap(({ ends }) => ends)];
    let reached = new Set([...(kind === "edges" ? [] : later(this.written)), ...(kind === "rows" ? [] : byEdges)]);
    for (let hop = 0; hop < hops; hop++)
      reached = new Set([
        ...reached,
        ...pairs.filter(({ ends }) => ends.some((end) => reached.has(end))).flatMap(({ ends }) => ends),
      ]);
    return this.nodes[type].map(({ id }) => id).filter((id) => reached.has(`${type} ${id}`));
  }
}

/** Makes random updates that fit a model. Ids and values come from small sets, so that they collide. */
export function updater(seed) {
  const rng = new Rng(seed);
  const pick = (list) => list[rng.below(list.length)];
  const some = (most, make) => Array.from({ length: rng.below(most + 1) }, make);
  const distinct = (rows, key) => [...new Map(rows.map((row) => [key(row), row])).values()];
  const ids = [-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 2 ** 40];
  const values = {
    label: () => ({ label: pick([0, 1, 2, 4, null]) }),
    weight: () => ({ weight: pick([0, 1, 2.5]) }),
    split: () => ({ split: pick(["train", "train", "test", null]) }),
    age: () => ({ age: pick([20, 31.5, 47, null]) }),
    city: () => ({ city: pick(["Oslo", "Lima", `town ${rng.below(50)}`, null]) }),
    x: () => ({ x: pick([[rng.below(9), 1], null]) }),
    hot: () =>
      pick([
        { hot: [0, 3], heat: [0.5, 2] },
        { hot: [1], heat: [4] },
        { hot: null, heat: null },
      ]),
  };
  const edgeData = {
    knows: () => ({}),
    sends: (now) => ({
      ...values.weight(),
      time: pick([now, now, rng.below(now + 1)]),
      ...values.split(),
      via: pick(["web", "app", `v${now}`]),
    }),
    likes: () => ({ weight: pick([1, 3]), words: pick([["a", "b"], ["c"], []]) }),
  };

  return (model, isFirst = false) => {
    const live = (type) => model.nodes[type].map(({ id }) => id);
    const often = (most, make) => (isFirst ? Array.from({ length: most }, make) : some(most, make));
    const rarely = (list, most) => (list.length > 0 && rng.below(3) === 0 ? some(most, () => pick(list)) : []);
    const types = Object.keys(EDGES);
    const removeNodes = { user: rarely(live("user"), 2), tag: rarely(live("tag"), 1) };
    const ends = ({ src, dst }) => ({ src, dst });
    const removeEdges = Object.fromEntries(types.map((type) => [type, rarely(model.edges[type], 3).map(ends)]));
    const left = live("user").filter((id) => !removeNodes.user.includes(id));
    const user = distinct(
      often(isFirst ? 8 : 3, () => pick(ids)),
      (id) => id,
    ).map((id) =>
      Object.assign(
        { id },
        !left.includes(id) && values.weight(),
        ...Object.values(values).map((make) => (isFirst || rng.below(2)) && make()),
      ),
    );
    const users = [...left, ...user.map(({ id }) => id)];
    const isLeft = (type, edge) =>
      !removeEdges[type].some((row) => model.joins(type, edge, row)) &&
      left.includes(edge.src) &&
      !removeNodes[EDGES[type].to].includes(edge.dst);
    const toSet = (type) =>
      distinct(
        rarely(
          model.edges[type].filter((edge) => isLeft(type, edge)),
          2,
        ),
        ({ src, dst }) => `${src} ${dst}`,
      );
    const setEdges = {
      sends: toSet("sends").map((edge) => ({
        ...ends(edge),
        ...pick([values.weight(), { time: rng.below(9) }, { via: "set" }]),
      })),
      likes: toSet("likes").map((edge) => ({ ...ends(edge), weight: 1 })),
    };
    const edge = (type) => ({
      src: pick(users),
      dst: type === "likes" ? pick(["a", "b", "é", "7", "x y"]) : pick(users),
      ...edgeData[type](model.version + 3),
    });
    const edges = Object.fromEntries(types.map((type) => [type, users.length > 0 ? often(7, () => edge(type)) : []]));
    return { removeEdges, removeNodes, nodes: { user }, setEdges, edges };
  };
}
