// Imports the folder's fixture into each database of `npm run servers -- FILE`, and writes down what that stored:
// `node make-fixtures.mjs FILE format-N [STORE…]`. Run it once for each new format version, and never again for a released one.
// "amounts" in place of format-N imports the folder of format 3, which has labels of numbers and embedded text.

import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import neo4j from "neo4j-driver";
import { openGraph } from "../../../../dist/index.js";

const [file, format, ...stores] = process.argv.slice(2);
const servers = JSON.parse(readFileSync(file, "utf8"));
const out = join(import.meta.dirname, "fixtures", format);
const graph = `graph=${format.replace("-", "_")}`;

async function postgres({ url }, g) {
  await g.save(`${url}?${graph}`, { replace: true });
  const flags = ["--schema", format.replace("-", "_"), "--inserts", "--no-owner", "--no-privileges"];
  // Without comments and psql's own commands, any client can run it.
  return execFileSync("pg_dump", [...flags, url], { encoding: "utf8" }).replaceAll(/^(?:--.*|\\.*|)\n/gm, "");
}

async function addAndRemove(stored) {
  await stored.update({ key: "added", edges: { buy: [{ user: 7, sku: "D", amount: 4, at: 6, via: "shop" }] } });
  await stored.update({ removeEdges: { buy: [{ user: 7, sku: "D" }] } });
  await stored.close();
}

async function redis({ url }, g) {
  await g.save(`${url}/9?${graph}&partitions=2`, { replace: true });
  if (format !== "amounts") await addAndRemove(await openGraph(`${url}/9?${graph}`));
  const client = new Redis(`${url}/9`);
  const keys = (await client.keys("*")).sort();
  const dumps = await Promise.all(keys.map(async (key) => [key, (await client.dumpBuffer(key)).toString("base64")]));
  client.disconnect();
  return `${JSON.stringify(Object.fromEntries(dumps), null, 1)}\n`;
}

function literal(value) {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value === "number" && Number.isInteger(value)) return value.toFixed(1);
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

async function cypher({ url, password }, g) {
  await g.save(`${url}?${graph}`, { replace: true });
  const client = neo4j.driver(`bolt://${new URL(url).host}`, neo4j.auth.basic("neo4j", password), { useBigInt: true });
  const all = async (text) => (await client.executeQuery(text)).records.map((record) => record.get(0));
  const map = ({ properties }) =>
    `{${Object.entries(properties).map(([key, value]) => `\`${key}\`: ${literal(value)}`)}}`;
  const nodes = await all("MATCH (n) RETURN n ORDER BY id(n)");
  const edges = await all("MATCH ()-[r]->() RETURN r ORDER BY id(r)");
  const indexes = await all("SHOW RANGE INDEXES YIELD createStatement");
  await client.close();
  const parts = [
    ...nodes.map((node) => `CREATE (n${node.identity}:${node.labels.join(":")} ${map(node)})`),
    ...edges.map((edge) => `CREATE (n${edge.start})-[:${edge.type} ${map(edge)}]->(n${edge.end})`),
  ];
  return [...indexes, parts.join("\n")].map((statement) => `${statement};\n`).join("");
}

const g = await openGraph(join(import.meta.dirname, `../folder/fixtures/format-${format === "amounts" ? 3 : 1}`));
mkdirSync(out, { recursive: true });
const dumps = { postgres: ["postgres.sql", postgres], redis: ["redis.json", redis], neo4j: ["neo4j.cypher", cypher] };
for (const store of stores.length > 0 ? stores : Object.keys(dumps)) {
  const [name, dump] = dumps[store];
  writeFileSync(join(out, name), await dump(servers[store], g));
}
await g.close();
