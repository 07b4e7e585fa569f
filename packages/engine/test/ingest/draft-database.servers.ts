import { draftManifest } from "@hopgraph/engine";
import { afterEach, expect, test, vi } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { postgresSchema } from "../../../../test/support/postgres-schema.ts";
import { draftedGraph, SHOP_FILES, SHOP_SQL } from "./shop-schema.ts";

const server = await postgresSchema();
await server.sql(SHOP_SQL.join(";"));
afterEach(() => vi.unstubAllEnvs());

const url = new URL(server.url);
const password = decodeURIComponent(url.password);
const bare = new URL(url);
bare.password = "";

test("PostgreSQL gives the graph that its tables give as files", async () => {
  vi.stubEnv("SHOP_URL", url.href);
  const { manifest, schema, contents, relational } = await draftedGraph(url.href);
  const fromFiles = await draftedGraph(folder(SHOP_FILES));
  expect(schema).toEqual(fromFiles.schema);
  expect(contents).toEqual(fromFiles.contents);
  expect(manifest.nodes.order.source).toEqual({ urlFrom: "SHOP_URL", table: expect.stringMatching(/orders$/) });
  expect(relational.decisions[0]).toContain("SHOP_URL");
});

test.each([
  ["before the host", () => url, bare.href],
  ["as a parameter", () => `${bare.href}&password=${url.password}`, bare.href],
])("a password %s is nowhere in the draft", async (_, given, written) => {
  const draft = await draftManifest(given());
  expect(password).not.toBe("");
  expect(JSON.stringify(draft)).not.toContain(url.password);
  expect(draft.manifest.edges.visits.source.url).toBe(written);
  expect(draft.relational.decisions[0]).toContain("PGPASSWORD");
  vi.stubEnv("PGPASSWORD", password);
  expect((await draftedGraph(written)).schema.edges.visits.count).toBe(80);
});
