const COLUMNS = { x: "DOUBLE", n: "BIGINT", s: "VARCHAR", w: "DOUBLE", y: "DOUBLE", t: "DOUBLE" };

const literal = (value) => (value === null || value === undefined ? "NULL" : `'${value}'`);

async function createTable(connection, name, columns, rows) {
  const definitions = Object.entries(columns).map((column) => column.join(" "));
  const tuples = rows.map((row) => `(${Object.keys(columns).map((column) => literal(row[column]))})`);
  await connection.run(`CREATE OR REPLACE TABLE ${name} (${definitions}); INSERT INTO ${name} VALUES ${tuples}`);
}

export async function loadTables(connection, { nodes, edges }) {
  for (const [type, { rows }] of Object.entries(nodes))
    await createTable(connection, type, { id: "VARCHAR", ...COLUMNS }, rows);
  for (const [type, { rows, directed }] of Object.entries(edges)) {
    const mirrored = rows
      .filter(({ src, dst }) => !directed && src !== dst)
      .map((row) => ({ ...row, src: row.dst, dst: row.src }));
    await createTable(connection, type, { src: "VARCHAR", dst: "VARCHAR", ...COLUMNS }, [...rows, ...mirrored]);
  }
}

/** What a `windowCase` must give, by joins, `RANK()` and `GROUP BY`. */
export async function sqlValues(connection, { path, options, places, clocks, windows, aggregates, seeds }) {
  const joins = path.map(({ edge, direction, to }, hop) => {
    const [near, far] = direction === "out" ? ["src", "dst"] : ["dst", "src"];
    const previous = hop === 0 ? "seeds.id" : "v0.id";
    return `JOIN ${edge} e${hop} ON e${hop}.${near} = ${previous} JOIN ${to} v${hop} ON v${hop}.id = e${hop}.${far}`;
  });
  const cells = places.flatMap(({ alias, isVertex }) =>
    [...Object.keys(COLUMNS), ...(isVertex ? ["id"] : [])].map((column) => `${alias}.${column} AS ${alias}_${column}`),
  );
  const [before, after] = options.inclusive ? ["<=", ">"] : ["<", ">="];
  const sizes = windows.map(
    (size, i) => `(${i}, ${typeof size === "number" ? size : "NULL"}, ${size.latest ?? "NULL"})`,
  );
  const result = await connection.runAndReadAll(`
    WITH seeds(seed, id, now) AS (VALUES ${seeds.map(({ id, time }, i) => `(${i}, '${id}', ${time}::DOUBLE)`)}),
    windows(size, span, latest) AS (VALUES ${sizes}),
    paths AS (SELECT seed, now, greatest(${["'-inf'::DOUBLE", ...clocks.map(({ alias }) => `${alias}.t`)]}) AS "at", ${cells}
      FROM seeds ${joins.join(" ")}),
    past AS (SELECT *, rank() OVER (PARTITION BY seed ORDER BY "at" DESC) AS newness FROM paths WHERE "at" ${before} now),
    inside AS (FROM past, windows WHERE coalesce("at" ${after} now - span, newness <= latest, true))
    SELECT ${aggregates.map(([, sql]) => `(${sql})::DOUBLE`)}
    FROM (SELECT seed, size FROM seeds, windows) LEFT JOIN inside USING (seed, size) GROUP BY seed, size ORDER BY seed, size`);
  return result.getRows().flatMap((row) => row.map((value) => value ?? Number.NaN));
}
