import { chooser, DAY, START } from "./random-shop.ts";

// Each part of a question is made twice: as PREDICT text, and as SQL over the customer `c` at the moment `m.t`.
// The SQL is a function of `now`, the time after which nothing may be read.

const known = (value, from, now) => `(CASE WHEN ${from} <= ${now} THEN ${value} END)`;
const same = (text, sql = text) => ({ text, sql: () => sql });

export function randomQuestions(seed, shop) {
  const { below, pick } = chooser(seed + 1000);

  function compared({ text, sql }, literals) {
    const form = below(8);
    const [a, b] = [pick(literals), pick(literals)];
    const test = (write) => {
      if (form === 0) return `IS ${a === b ? "NOT " : ""}NULL`;
      if (form === 1) return `${a === literals[0] ? "NOT " : ""}IN (${write(a)}, ${write(b)})`;
      return `${["=", "!=", "<", "<=", ">", ">="][form - 2]} ${write(a)}`;
    };
    const asText = (value) => (value >= START ? `'${new Date(value).toISOString()}'` : value);
    return { text: `${text} ${test(asText)}`, sql: (now) => `${sql(now)} ${test(String)}` };
  }

  function condition(leaf, depth = 2) {
    const form = depth === 0 ? 0 : below(6);
    if (form < 3) return leaf();
    const a = condition(leaf, depth - 1);
    if (form === 3) return { text: `NOT (${a.text})`, sql: (now) => `NOT (${a.sql(now)})` };
    const b = condition(leaf, depth - 1);
    // Without brackets, so that precedence is tested too.
    const word = form === 4 ? "AND" : "OR";
    return { text: `${a.text} ${word} ${b.text}`, sql: (now) => `${a.sql(now)} ${word} ${b.sql(now)}` };
  }

  const DATES = [START + 10 * DAY, START + 25 * DAY];
  const ofProduct = (column) => (now) => (shop.isProductTimed ? known(column, "p.added", now) : column);
  const FILTERS = {
    orders: [
      () => compared(same("orders.price", "o.price"), [0.1, 0.3, 2.7]),
      () => compared(same("id", "o.id"), [50, 100]),
      () => compared({ text: "orders.returned", sql: (now) => known("o.returned", "o.returned", now) }, DATES),
    ],
    lines: [
      () => compared(same("lines.units", "l.units"), [1, 2]),
      () => compared(same("lines.product", "l.product"), [1, 3]),
      () => compared({ text: "products.dept", sql: ofProduct("p.dept") }, ["'DELI'", "'it''s'"]),
      () => compared({ text: "order_id.price", sql: (now) => known("o.price", "o.placed", now) }, [0.1, 1.5]),
    ],
  };
  const lineTime = shop.isLineTimed ? "l.sent" : shop.isProductTimed ? "greatest(o.placed, p.added)" : "o.placed";
  const SOURCES = {
    orders: { from: "orders o", time: "o.placed", number: ["price", "o.price"], item: ["id", "o.id"], via: "" },
    lines: {
      from: "lines l JOIN orders o ON o.id = l.order_id JOIN products p ON p.id = l.product",
      time: lineTime,
      number: ["units", "l.units"],
      item: ["product", "l.product"],
      via: "order_id.",
    },
  };

  function aggregate(op, isPast, used = []) {
    const table = pick(["orders", "lines"]);
    const source = SOURCES[table];
    const key = pick(["buyer", "payer"]);
    const [name, column] =
      op === "LIST_DISTINCT" ? source.item : op === "COUNT" && below(2) ? ["*", "*"] : source.number;
    const [start, end, unit] = pick(
      isPast
        ? [
            [-7, 0],
            [-10, -2, "days"],
            ["-INF", 0],
            [-1, 0, "WEEKS"],
          ]
        : [
            [0, 4],
            [0, 5, "days"],
            [2, 6],
            [0, 72, "hours"],
            [0, 1, "weeks"],
          ],
    );
    const length = { hours: DAY / 24, weeks: 7 * DAY }[unit?.toLowerCase()] ?? DAY;
    const filter = below(2) ? condition(() => pick(FILTERS[table])()) : undefined;
    used.push({
      end: end * length,
      span: `SELECT min(${source.time})::DOUBLE AS lo, max(${source.time})::DOUBLE AS hi FROM ${source.from}`,
    });
    const value =
      { SUM: `coalesce(sum(${column}), 0)`, LIST_DISTINCT: `list(DISTINCT ${column}::DOUBLE)` }[op] ??
      `${op}(${column})`;
    const after = start === "-INF" ? "true" : `${source.time} > m.t + ${start * length}`;
    return {
      text: `${op}(${table}.${name} VIA ${source.via}${key}${filter ? ` WHERE ${filter.text}` : ""}, ${[start, end, unit ?? []].flat()})`,
      sql: (now) =>
        `(SELECT ${value} FROM ${source.from} WHERE o.${key} = c.id AND ${after} AND ${source.time} <= m.t + ${end * length} AND (${filter?.sql(now) ?? true}))`,
    };
  }

  // No sum or mean of the prices is as near to these as a 32-bit float's error.
  const aggregateTest = (isPast, used) => () => {
    const op = pick(["COUNT", "COUNT", "SUM", "AVG", "MIN", "MAX"]);
    const literals = { COUNT: [0, 1, 2], SUM: [0.123, 2.001], AVG: [0.1234, 1.0001] }[op] ?? [0.1, 1, 2.7];
    return compared(aggregate(op, isPast, used), literals);
  };
  const pastTests = [
    aggregateTest(true),
    aggregateTest(true),
    () => compared(same("customers.age", "c.age"), [20, 21]),
    () => compared({ text: "left_at", sql: (now) => known("c.left_at", "c.left_at", now) }, DATES),
  ];

  return () => {
    const used = [];
    const op = pick(["COUNT", "SUM", "AVG", "MIN", "MAX", "LIST_DISTINCT", undefined, undefined, undefined]);
    const target = op ? aggregate(op, false, used) : condition(aggregateTest(false, used), 1);
    const where = below(3) ? condition(() => pick(pastTests)(), 1) : undefined;
    return {
      text: `PREDICT ${target.text} FOR EACH customers.id${where ? ` WHERE ${where.text}` : ""}`,
      target,
      where,
      window: Math.max(...used.map(({ end }) => end)),
      span: `SELECT max(lo) AS lo, min(hi) AS hi FROM (${used.map(({ span }) => span).join(" UNION ALL ")})`,
    };
  };
}
