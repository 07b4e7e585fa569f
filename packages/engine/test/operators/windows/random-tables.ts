import { graph } from "@hopgraph/engine";
import { range } from "../../../../../test/support/graphs.ts";
import { Rng } from "../../../src/random/rng.ts";

/** Times are halves below this, so that many rows share one and lie on a window's boundary. */
const LAST_TIME = 6;
const WINDOWS = [0.5, 2, 3.5, { latest: 1 }, { latest: 4 }, "all"];
const ENDS = { ab: ["a", "b"], bc: ["b", "c"], bb: ["b", "b"] };

/** The cells of a vertex or an edge. Its numbers are quarters, whose sums are exact in any order. */
export function randomCells(rng, isTimed) {
  const maybe = (value) => (rng.below(5) === 0 ? null : value);
  return {
    x: maybe((rng.below(41) - 20) / 4),
    n: maybe(rng.below(7) - 3),
    s: maybe(["p", "q", "7"][rng.below(3)]),
    w: rng.below(8) / 2,
    y: maybe(1 + rng.below(3)),
    ...(isTimed && { t: rng.below(2 * LAST_TIME) / 2 }),
  };
}

/** Types `a`, `b` and `c`, joined by `ab`, `bc` and `bb`. Which have times, and how many edges meet, is left to chance. */
export function randomTables(seed) {
  const rng = new Rng(seed);
  const kind = () => ({ isTimed: rng.below(3) > 0, labelType: rng.below(2) ? "number" : "class" });
  const nodes = {};
  for (const [type, count] of Object.entries({ a: 4, b: 9, c: 5 })) {
    const own = { ...kind(), idOf: rng.below(2) ? (i) => i : (i) => `v${i}` };
    nodes[type] = { ...own, rows: range(count).map((i) => ({ id: own.idOf(i), ...randomCells(rng, own.isTimed) })) };
  }
  const edges = {};
  for (const [type, [from, to]] of Object.entries(ENDS)) {
    const own = { ...kind(), from, to, directed: from !== to || rng.below(2) === 0 };
    const any = (end) => nodes[end].rows[rng.below(nodes[end].rows.length)].id;
    const shapes = [
      () => nodes[from].rows.map(({ id }) => [id, any(to)]),
      () => nodes[to].rows.map(({ id }) => [any(from), id]),
      ...range(2).map(() => () => range(90).map(() => [any(from), any(to)])),
    ];
    const all = shapes[rng.below(4)]();
    // An undirected type merges equal rows.
    const pairs = own.directed ? all : [...new Map(all.map((pair) => [pair.toSorted().join(), pair])).values()];
    edges[type] = { ...own, rows: pairs.map(([src, dst]) => ({ src, dst, ...randomCells(rng, own.isTimed) })) };
  }
  return { nodes, edges };
}

export function graphOf({ nodes, edges }) {
  const specOf = ({ rows, isTimed, labelType }) => ({
    source: rows,
    time: isTimed ? "t" : undefined,
    weight: "w",
    label: { column: "y", type: labelType },
    attrs: { x: "float", n: "int", s: "string" },
  });
  let builder = graph();
  for (const [type, table] of Object.entries(nodes)) builder = builder.node(type, specOf(table));
  for (const [type, { from, to, directed, ...table }] of Object.entries(edges))
    builder = builder.edge(type, { ...specOf(table), from, to, directed });
  return builder.load();
}

const out = (edge) => ({ edge, direction: "out", from: ENDS[edge][0], to: ENDS[edge][1] });
const back = (edge) => ({ edge, direction: "in", from: ENDS[edge][1], to: ENDS[edge][0] });
export const PATHS = [
  [out("ab")],
  [back("bb")],
  [out("ab"), out("bc")],
  [back("bc"), back("ab")],
  [out("ab"), out("bb")],
];

/** The tables of a path, each with its name in GSL and its alias in SQL. */
function tablesOn(tables, path) {
  const all = path.flatMap(({ edge, to }, hop) => [
    { type: edge, alias: `e${hop}`, ...tables.edges[edge] },
    { type: to, alias: `v${hop}`, isVertex: true, ...tables.nodes[to] },
  ]);
  return all.map((table) => {
    const same = all.filter(({ type }) => type === table.type);
    return { ...table, name: same.length > 1 ? `${table.type}#${same.indexOf(table) + 1}` : table.type };
  });
}

/** Every kind of aggregate of every table on a path, as `[GSL, SQL]`. In the SQL, `at` is a row's time and `now` its seed's. */
function aggregatesOn(places, hasClock) {
  const all = places.flatMap(({ name, alias, isVertex, isTimed, labelType, idOf }) => {
    const columns = { x: "x", n: "n", s: "s", weight: "w", label: "y", time: "t", id: "id" };
    const of = (field) => [`${name}.${field}`, `${alias}_${columns[field]}`];
    const numbers = ["x", "n", "weight", ...(labelType === "number" ? ["label"] : []), ...(isTimed ? ["time"] : [])];
    const values = [
      ["s", "q"],
      ["s", 7],
      ["s", "none"],
      ["n", "-1"],
      ["x", 0.25],
      ["label", "2"],
    ];
    if (isVertex) values.push(["id", String(idOf(1))], ["id", idOf(77)]);
    return [
      ...numbers.map(of).flatMap(([field, column]) => [
        [{ sum: field }, `coalesce(sum(${column}), 0)`],
        [{ mean: field }, `sum(${column})::DOUBLE / count(${column})`],
        [{ min: field }, `min(${column})`],
        [{ max: field }, `max(${column})`],
      ]),
      ...["x", "n", "s", "label", ...(isVertex ? ["id"] : [])].map(of).flatMap(([field, column]) => [
        [{ count: field }, `count(${column})`],
        [{ distinct: field }, `count(DISTINCT ${column})`],
      ]),
      [{ recency: of("x")[0] }, `any_value(now) - max("at") FILTER (${of("x")[1]} IS NOT NULL)`],
      ...values.flatMap(([own, equals]) => {
        const [field, column] = of(own);
        const test = `FILTER (${column} = '${equals}')`;
        return [
          [{ count: field, equals }, `count(*) ${test}`],
          [{ recency: field, equals }, `any_value(now) - max("at") ${test}`],
        ];
      }),
    ];
  });
  const rows = [["count", 'count("at")'], ["recency", 'any_value(now) - max("at")'], ...all];
  return rows.filter(([gsl]) => hasClock || (gsl !== "recency" && !gsl.recency));
}

/** A query of every aggregate on a path, for each vertex at several times, with what its SQL needs. */
export function windowCase(tables, path, options) {
  const places = tablesOn(tables, path);
  const clocks = places.filter(({ isTimed, isVertex }) => isTimed && (!isVertex || options.nodes));
  const windows = clocks.length > 0 ? WINDOWS : ["all"];
  const aggregates = aggregatesOn(places, clocks.length > 0);
  const seeds = tables.nodes[path[0].from].rows.flatMap(({ id }) =>
    [0, 2, 3.5, 3.5, 4.25, 9].map((time) => ({ id, time })),
  );
  const edges = path.map(({ edge, direction }) => ({ edge, direction }));
  const query = (g) =>
    g
      .V(path[0].from)
      .temporal(options)
      .windowAggregate(edges, { windows, aggregates: aggregates.map(([gsl]) => gsl) })
      .alias("x")
      .values();
  const valuesOn = async (g, own = seeds, more = {}) => {
    using batch = await g.sample(query(g), {
      ids: own.map(({ id }) => id),
      times: own.map(({ time }) => time),
      ...more,
    });
    return [...batch.get("x").values];
  };
  return { path, options, places, clocks, windows, aggregates, seeds, query, valuesOn };
}
