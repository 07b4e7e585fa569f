import { parse, Traversal } from "../src/index.ts";

const table = { count: 1_000_000, attrs: {}, weighted: false, timed: false, splits: {} };
const edge = (from, to, more = {}) => ({
  ...table,
  from,
  to,
  directed: true,
  maxDegree: { out: 50, in: 1000 },
  ...more,
});

export const schema = {
  strategies: ["mine"],
  store: "memory",
  nodes: {
    user: {
      ...table,
      idType: "int",
      splits: { train: 5, test: 5 },
      attrs: { age: { type: "float" }, city: { type: "string" } },
    },
    item: {
      ...table,
      idType: "text",
      weighted: true,
      attrs: { x: { type: "vector", size: 100 }, tags: { type: "tokens" } },
    },
    shop: { ...table, idType: "int" },
  },
  edges: {
    buy: edge("user", "item", { weighted: true, timed: true, attrs: { price: { type: "float" } } }),
    sells: edge("shop", "item"),
    follows: edge("user", "user"),
    knows: edge("user", "user", { directed: false }),
    visits: edge("user", "shop", { directed: false }),
  },
};

export const g = {
  V: (...args) => Traversal.start(schema, "V", args),
  E: (...args) => Traversal.start(schema, "E", args),
  parse: (text) => parse(text, schema),
};
