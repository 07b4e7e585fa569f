import { graph } from "@hopgraph/engine";
import { permutation, Rng } from "@hopgraph/engine/internal";
import { range } from "../../../../test/support/graphs.ts";
import { dayOf, loadShop, QUESTIONS, shopHistory } from "../../../../test/support/shop-history.ts";
import { MODELS } from "../../src/models/registry.ts";
import { testExamples } from "../../src/tasks/edge/edge-examples.ts";
import { selectedRows } from "../../src/tasks/edge/edge-selection.ts";
import { isServedBy } from "../../src/tasks/registry.ts";

// For each task, a seeded world of tables in which there is something to learn, and ways to change it. A new task adds
// its case here, and every model that serves it is then tested.

export const shuffled = (rows, seed) => {
  const order = permutation(rows.length, new Rng(seed));
  return rows.map((_, i) => rows[order(i)]);
};

/** The rows, with one column's values shuffled among them. */
function withShuffled(rows, column, seed) {
  const others = shuffled(rows, seed);
  return rows.map((row, i) => ({ ...row, [column]: others[i][column] }));
}

export const modelsOf = (task) => Object.keys(MODELS).filter((name) => isServedBy(task, MODELS[name]));

/** Rows from this moment on are the future of the examples whose predictions are compared. */
const LATE = 900;

/**
 * Customers who have a time and a label, and orders that point at a customer and a shop. A customer's kind shows in its
 * shop, its earlier orders and its attribute. The edges to shops have no times, so only their vertices' can hide them.
 */
const customers = {
  tables(seed) {
    const rng = new Rng(seed);
    const people = range(400).map((id) => {
      const y = rng.below(2);
      const at = 100 + Math.floor(2.25 * id);
      const part = at < 600 ? "train" : at < 700 ? "val" : "test";
      return { id, y, at, part, x: 3 * y + rng.below(4), home: y + 2 * rng.below(5) };
    });
    const orders = range(1600).map((id) => {
      const { id: customer, y } = people[id % 400];
      return {
        id,
        customer,
        shop: y + 2 * rng.below(5),
        at: rng.below(1000),
        paid: 5 * y + rng.below(9),
        note: `n${rng.below(3)}`,
      };
    });
    return { people, orders };
  },
  load: ({ people, orders }, isTimed = true) => {
    const time = isTimed ? "at" : undefined;
    return graph()
      .node("customer", { source: people, label: "y", split: "part", time, attrs: { x: "float" } })
      .node("order", { source: orders, time, attrs: { paid: "float", note: "string" } })
      .node("shop", { source: range(10).map((id) => ({ id })) })
      .edge("lives", { source: people, src: "id", dst: "home", from: "customer", to: "shop" })
      .edge("by", {
        source: orders,
        src: "id",
        dst: "customer",
        from: "order",
        to: "customer",
        time,
        attrs: { paid: "float" },
      })
      .edge("from", { source: orders.filter(({ id }) => id % 2), src: "id", dst: "shop", from: "order", to: "shop" })
      .load();
  },
  options: (model) => ({
    batchSize: 64,
    ...(MODELS[model].reads === "walks" ? { walkLength: 6, edge: "lives" } : { fanouts: [3, 2] }),
  }),
  withoutSignal: ({ people, orders }, seed) => ({ people: withShuffled(people, "y", seed), orders }),
  withOtherFuture({ people, orders }) {
    const changed = (row) => ({ ...row, paid: 1e4, note: `new${row.id}`, shop: 0, at: row.at + 5000 });
    return {
      people: people
        .map((row) => (row.at < LATE ? row : { ...row, x: -500, home: 0 }))
        .map((row) => (row.part === "test" ? { ...row, y: 1 - row.y } : row)),
      orders: orders.filter(({ at, id }) => at < LATE || id % 3).map((row) => (row.at < LATE ? row : changed(row))),
    };
  },
  withOtherTargets: ({ people, orders }) => ({
    people: people.map((row) => (row.part === "test" ? { ...row, y: row.id % 5 ? 1 - row.y : null } : row)),
    orders,
  }),
  predict: (model, { people }) =>
    model.predict(people.filter(({ at, part }) => at < LATE && part === "test").map(({ id }) => id)),
};

/** Messages among people in four clubs. The last 300 of 1,200 are held out. */
const messages = {
  tables(seed) {
    const rng = new Rng(seed);
    const edges = range(1200).map((at) => {
      const src = rng.below(120);
      const dst = (src + 4 + 4 * rng.below(29)) % 120;
      return { src, dst, at, size: rng.below(9), part: at < LATE ? "train" : "test" };
    });
    return { edges, people: range(120).map((id) => ({ id, x: (id % 4) + rng.below(2) / 2 })) };
  },
  load: ({ edges, people }, isTimed = true) =>
    graph()
      .node("v", { source: people, attrs: { x: "float" } })
      .edge("e", {
        source: edges,
        from: "v",
        to: "v",
        attrs: { size: "float" },
        ...(isTimed ? { time: "at" } : { split: "part" }),
      })
      .load(),
  options(model, { edges }, isTimed) {
    const { reads } = MODELS[model];
    const held = isTimed && { validation: 0, test: edges.filter(({ part }) => part === "test").length / edges.length };
    const shape = { walks: { walkLength: 10 }, ids: {} }[reads] ?? { fanouts: [4] };
    return { ...held, ...shape, batchSize: reads === "walks" ? 16 : 90 };
  },
  withoutSignal: ({ edges, people }, seed) => ({
    people,
    edges: withShuffled(edges, "dst", seed).filter(({ src, dst }) => src !== dst),
  }),
  withOtherFuture: ({ edges, people }) => ({
    people,
    edges: edges
      .filter(({ at }) => at < LATE || at % 3 === 0)
      .map((row) => (row.at < LATE ? row : { ...row, dst: (row.dst + 1) % 120, size: 1e4, at: 2 * row.at - LATE })),
  }),
  /** Others take the place of the held-out edges, but for those that repeat a training pair, which hide that pair. */
  withOtherTargets({ edges, people }) {
    const pair = ({ src, dst }) => String([src, dst].sort());
    const trained = new Set(edges.filter(({ part }) => part === "train").map(pair));
    const other = (row) => ({ ...row, dst: (row.dst + 1) % 120, size: 1e4 });
    return { people, edges: edges.map((row) => (trained.has(pair(row)) ? row : other(row))) };
  },
  /** As the model would have scored some pairs when the held-out edges began. */
  async predict(model, { edges }, isTimed) {
    const { graph: g, taskReadout: readout } = model;
    const held = edges.filter(({ part }) => part === "test").length / edges.length;
    const { test } = await g.splitEdges("e", isTimed ? { by: "time", validation: 0, test: held } : {});
    const time = readout.isTemporal ? LATE : undefined;
    const examples = range(40).map((src) => ({ entity: { src, dst: (7 * src + 3) % 120, relation: "" }, time }));
    for await (const { outputs } of readout.scoredBatches(g, test, examples)) return outputs;
  },
};

/** Sessions of clicks, each a small graph. Its kind shows in the clicks' attribute. */
const sessions = {
  tables(seed) {
    const rng = new Rng(seed);
    const graphs = range(400).map((id) => {
      const at = 100 + Math.floor(2.25 * id);
      return { id, y: rng.below(2), at, part: at < 600 ? "train" : at < 700 ? "val" : "test" };
    });
    const clicks = range(1600).map((id) => {
      const { id: session, y, at } = graphs[id % 400];
      return { id, session, at, x: 2 * y + rng.below(4), page: `p${rng.below(3)}` };
    });
    return { graphs, clicks };
  },
  load: ({ graphs, clicks }, isTimed = true) => {
    const time = isTimed ? "at" : undefined;
    const steps = clicks.filter(({ id }) => id >= 400).map(({ id, at }) => ({ src: id - 400, dst: id, at }));
    return graph()
      .node("session", { source: graphs, label: "y", split: "part", time })
      .node("click", { source: clicks, time, attrs: { x: "float", page: "string" } })
      .edge("in", { source: clicks, src: "id", dst: "session", from: "click", to: "session", time })
      .edge("then", { source: steps, from: "click", to: "click", time })
      .load();
  },
  options: () => ({ batchSize: 64, layers: 2, embedIds: "none" }),
  withoutSignal: ({ graphs, clicks }, seed) => ({ graphs: withShuffled(graphs, "y", seed), clicks }),
  withOtherFuture: ({ graphs, clicks }) => ({
    graphs: graphs.map((row) => (row.part === "test" ? { ...row, y: 1 - row.y } : row)),
    clicks: clicks
      .filter(({ at, id }) => at < LATE || id < 800)
      .map((row) => (row.at < LATE ? row : { ...row, x: 1e4, page: `new${row.id}`, at: row.at + 5000 })),
  }),
  withOtherTargets: ({ graphs, clicks }) => ({
    graphs: graphs.map((row) => (row.part === "test" ? { ...row, y: row.id % 5 ? 1 - row.y : null } : row)),
    clicks,
  }),
  predict: (model, { graphs }) =>
    model.predict(graphs.filter(({ at, part }) => at < LATE && part === "test").map(({ id }) => id)),
};

/** Reviews among people, of whom some are liked. Each pair meets once, and an edge's attribute says a little too. */
const reviews = {
  tables(seed) {
    const rng = new Rng(seed);
    const edges = range(1000).map((at) => {
      const src = at % 100;
      const dst = (src + 1 + 4 * Math.floor(at / 100)) % 100;
      const y = rng.below(10) === 0 ? rng.below(2) : dst % 2;
      const part = at < 600 ? "train" : at < 700 ? "val" : "test";
      return { src, dst, at, y, part, size: y + rng.below(6), note: `n${rng.below(3)}` };
    });
    return { edges, people: range(100).map((id) => ({ id, x: rng.below(4) })) };
  },
  load: ({ edges, people }, isTimed = true) =>
    graph()
      .node("v", { source: people, attrs: { x: "float" } })
      .edge("e", {
        source: edges,
        from: "v",
        to: "v",
        label: "y",
        split: "part",
        time: isTimed ? "at" : undefined,
        attrs: { size: "float", note: "string" },
      })
      .load(),
  options: () => ({ batchSize: 100, fanouts: [3] }),
  withoutSignal: ({ edges, people }, seed) => ({ people, edges: withShuffled(edges, "y", seed) }),
  withOtherFuture: ({ edges, people }) => ({
    people,
    edges: edges
      .filter(({ at }) => at < LATE || at % 3 === 0)
      .map((row) =>
        row.at < LATE ? row : { ...row, y: 1 - row.y, size: 1e4, note: `new${row.at}`, at: 2 * row.at - LATE },
      ),
  }),
  withOtherTargets: ({ edges, people }) => ({
    people,
    edges: edges.map((row) => (row.part === "test" ? { ...row, y: row.at % 5 ? 1 - row.y : null } : row)),
  }),
  /** The outputs that the test score is made of. `predict` would read the other test labels too. */
  async predict(model, _tables, isTimed) {
    const { graph: g, taskReadout: readout } = model;
    const table = await readout.table(g.pin());
    const test = await selectedRows(table, "test");
    const examples = await testExamples(readout, table, isTimed ? test.filter((row) => table.time[row] < LATE) : test);
    const all = [];
    for await (const { outputs } of readout.outputs(g, examples)) all.push(...outputs);
    return all;
  },
};

/** Half the customers order often, and the others seldom. A forecast always has times, and its targets are later rows. */
const shop = {
  tables: (seed) => shopHistory(seed, { customers: 70, days: 90 }),
  load: (tables) => loadShop(tables, "edges"),
  options: () => ({
    predict: QUESTIONS.churn,
    validationFrom: dayOf(50),
    testFrom: dayOf(60),
    fanouts: [3],
    layers: 1,
    baselines: false,
  }),
  withoutSignal({ people, orders }, seed) {
    const rng = new Rng(seed);
    return {
      people,
      orders: orders.filter(({ id }) => id % 4 === 0).map((row) => ({ ...row, customer: rng.below(70) })),
    };
  },
  withOtherFuture: ({ people, orders }) => ({
    people,
    orders: orders
      .filter(({ at, id }) => at <= dayOf(70) || id % 3)
      .map((row) => (row.at <= dayOf(70) ? row : { ...row, price: 1e4, product: 0 })),
  }),
  withOtherTargets: ({ people, orders }) => ({
    people,
    orders: orders.map((row) => (row.at <= dayOf(70) ? row : { ...row, customer: (row.customer + 1) % 70 })),
  }),
  predict: (model) => model.predict({ at: dayOf(70) }),
};

export const LEAK_CASES = { node: customers, link: messages, graph: sessions, edge: reviews, forecast: shop };
