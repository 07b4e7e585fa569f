import { readFileSync } from "node:fs";
import { join } from "node:path";
import { draftManifest, explainQuestion, openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { node, ROOT } from "../../../../test/support/processes.ts";
import { DATABASE_FILES, sqliteFile } from "./database-files.ts";
import { draftedGraph, SHOP_FILES, SHOP_SQL } from "./shop-schema.ts";

const fromFiles = await draftedGraph(folder(SHOP_FILES));

test.each(Object.entries(DATABASE_FILES))("%s gives the graph that its tables give as files", async (kind, create) => {
  const { manifest, schema, contents, relational, notes } = await draftedGraph(await create(SHOP_SQL.join(";")));
  expect(schema).toEqual(fromFiles.schema);
  expect(contents).toEqual(fromFiles.contents);
  expect(relational.tables).toEqual(fromFiles.relational.tables);
  expect(Object.keys(manifest.nodes.order.source)).toEqual([kind, "table"]);
  expect(notes.join("\n")).toMatch(
    /not declared, and were inferred: calls.customer_id to customers, visits.customer_id/,
  );
  expect(notes.join("\n")).not.toContain("Check these keys");
});

test("the example question has examples in every split", async () => {
  await using g = await openGraph(fromFiles.path);
  const predict = fromFiles.relational.question;
  expect(predict).toMatch(/^PREDICT COUNT\(\w+\.\*, 0, \d+, days\) FOR EACH customers.id$/);
  const { train, validation, test } = await explainQuestion(g, { predict });
  for (const { count } of [train, validation, test]) expect(count).toBeGreaterThan(0);
});

test("declared keys hold whatever their names, and odd tables do no harm", async () => {
  const { manifest, schema, notes, relational, path } = await draftedGraph(
    sqliteFile(`
      CREATE TABLE "the ""for"" list" (n INTEGER PRIMARY KEY, "size; --" REAL, photo BLOB);
      CREATE TABLE calendar (day DATE PRIMARY KEY, holiday INT);
      CREATE TABLE unused (id INTEGER PRIMARY KEY);
      CREATE TABLE schema_migrations (version TEXT PRIMARY KEY);
      CREATE TABLE sales (x REFERENCES "THE ""FOR"" LIST", day DATE REFERENCES calendar, y REFERENCES unused, "__proto__" INT);
      CREATE VIEW totals AS SELECT x, count(*) FROM sales GROUP BY x;
      INSERT INTO "the ""for"" list" VALUES (1, 2, x'ff00'), (2, 3, NULL);
      INSERT INTO calendar VALUES ('2024-01-01', 1), ('2024-12-02', 0);
      INSERT INTO schema_migrations VALUES ('1');
      INSERT INTO sales VALUES (1, '2024-01-01', NULL, 4), (2, '2024-12-02', NULL, 5), (2, '2024-12-02', NULL, 5);`),
  );
  expect(Object.keys(manifest.nodes)).toEqual(["calendar", "the_for_list"]);
  expect(manifest.nodes.the_for_list.attrs).toEqual({ "size; --": "float" });
  expect(schema.edges.sales).toMatchObject({ from: "the_for_list", to: "calendar", count: 3, timed: true });
  expect(notes.join("\n")).toMatch(/Left out schema_migrations.*Left out unused.*key y makes no edges/s);
  await using g = await openGraph(path);
  expect((await explainQuestion(g, { predict: relational.question })).train.count).toBeGreaterThan(0);
});

test("what cannot go with a database is refused, and no URL is quoted", async () => {
  const root = folder({});
  const path = sqliteFile(SHOP_SQL.join(";"), join(root, "a.db"));
  await expect(draftManifest(path, { directed: false })).rejects.toThrow('"directed" is for files');
  await expect(draftManifest(sqliteFile("CREATE TABLE t (id)", join(root, "b.db")))).rejects.toThrow(
    /no table with rows/,
  );
  await expect(draftManifest(root)).rejects.toThrow(/a\.db and \S*b\.db are both databases/);
  await expect(draftManifest(["postgres://ann:hunter2@shop.invalid/shop", path])).rejects.toThrow(
    /^A database's URL cannot go with other tables\. Give it alone\.$/,
  );
  await expect(draftManifest("mysql://ann:hunter2@shop.invalid/shop")).rejects.toThrow(
    /^Tables can be read from a postgres:\/\/ URL, and no other\. Download or export them first\.$/,
  );
});

test("the command shows the schema, then the decisions, then a question, and never writes over the database", () => {
  const cwd = folder({});
  const path = sqliteFile(SHOP_SQL.join(";"), join(cwd, "shop.json"));
  const init = (...flags) => node([join(ROOT, "dist/cli.js"), "init", "shop.json", ...flags], { cwd });
  const { status, stderr } = init();
  expect(status).toBe(0);
  expect(stderr).toMatch(/^12 tables, 14 keys, 412 rows\n/);
  expect(stderr).toMatch(
    /^refunds +12 vertices {2}time paid_at\n {2}└─ \(order_id, line_no\) → order_lines\.\(order_id, line_no\)$/m,
  );
  expect(stderr).toMatch(
    /└─.*To decide:\n- No time in.*note: .*hopgraph train graph.json --out run --predict ['"]PREDICT /s,
  );
  const before = readFileSync(path);
  expect(init("--out", "shop.json", "--force").stderr).toContain("one of the tables");
  expect(readFileSync(path).equals(before)).toBe(true);
});

test("spaces around a database's text are dropped, as they are in its export as CSV", async () => {
  const cities = ["Oslo ", "Oslo", " Rome", "  "];
  const rows = Array.from({ length: 40 }, (_, id) => `(${id}, '${cities[id % 4]}', ${id % 2})`);
  const { manifest, schema } = await draftedGraph(
    sqliteFile(`
      CREATE TABLE teams (id INTEGER PRIMARY KEY);
      CREATE TABLE people (id INTEGER PRIMARY KEY, city TEXT, team_id REFERENCES teams);
      INSERT INTO teams VALUES (0), (1);
      INSERT INTO people VALUES ${rows};`),
  );
  expect(manifest.nodes.person.attrs.city).toEqual({ type: "string", trim: true });
  expect(schema.nodes.person.attrs.city.vocabulary).toEqual(["Oslo", "Rome"]);
});
