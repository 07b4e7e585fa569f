import type { Question, Test } from "./workload.ts";

export function gslOf(question: Question): string {
  if (question.kind === "bfs") return `g.V("v", {ids: [${question.root}]}).bfs("e", ${question.depth})`;
  if (question.kind === "reach")
    return `g.V("v", {ids: [${question.root}]}).reach("e", ${question.depth}, has("id", ${question.target}))`;
  const has = (test?: Test): string => (test ? `.has("${test.field}", ${test.op}(${JSON.stringify(test.value)}))` : "");
  const steps = question.stops.map(({ type, test }, i) => {
    const hop = question.hops[i - 1];
    return `${hop ? `.${hop.way}E("${hop.edge}")${has(hop.test)}.inV()` : `g.V("${type}")`}${has(test)}.alias("v${i}")`;
  });
  return `${steps.join("")}.paths()`;
}

const OPERATORS = { eq: "=", lte: "<=", gte: ">=" };

function pathSql({ stops, hops }: Extract<Question, { kind: "path" }>): string {
  const near = (i: number): string => `e${i}.${hops[i].way === "out" ? "src" : "dst"}`;
  const far = (i: number): string => `e${i}.${hops[i].way === "out" ? "dst" : "src"}`;
  const ids = hops.length === 0 ? ["v0.id"] : [near(0), ...hops.map((_, i) => far(i))];
  const tables = hops.map(({ edge }, i) => `${edge} e${i}`);
  const conditions = hops.slice(1).map((_, i) => `${far(i)} = ${near(i + 1)}`);
  const add = (column: string, { op, value }: Test): number =>
    conditions.push(
      `${column} ${OPERATORS[op]} ${typeof value === "string" ? `'${value.replaceAll("'", "''")}'` : value}`,
    );
  for (const [i, { test }] of hops.entries()) if (test) add(`e${i}.${test.field}`, test);
  // A vertex table is joined only where one of its attributes is tested.
  for (const [i, { type, test }] of stops.entries()) {
    if (test?.field === "id" && hops.length > 0) add(ids[i], test);
    else if (test) {
      tables.push(`${type} v${i}`);
      if (hops.length > 0) conditions.push(`v${i}.id = ${ids[i]}`);
      add(`v${i}.${test.field}`, test);
    }
  }
  return `SELECT ${ids.join(", ")} FROM ${tables.join(", ")} WHERE ${conditions.join(" AND ")}`;
}

export function sqlOf(question: Question): string {
  if (question.kind === "path") return pathSql(question);
  const levels = `WITH RECURSIVE seen(id, depth) AS (
      SELECT ${question.root}, 0 UNION SELECT dst, depth + 1 FROM seen JOIN e ON src = id WHERE depth < ${question.depth}
    ), levels AS MATERIALIZED (SELECT id, min(depth) AS depth FROM seen GROUP BY id)`;
  if (question.kind === "bfs") return `${levels} FROM levels`;
  return `${levels}, back(id, depth, path) AS (
      SELECT id, depth, [id] FROM levels WHERE id = ${question.target}
      UNION ALL SELECT src, levels.depth, list_prepend(src, path)
      FROM back JOIN e ON dst = back.id JOIN levels ON levels.id = src AND levels.depth = back.depth - 1
    ) SELECT path FROM back WHERE depth = 0`;
}
