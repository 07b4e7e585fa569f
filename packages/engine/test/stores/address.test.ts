import { openGraph } from "@hopgraph/engine";
import { expect, it } from "vitest";
import { hopgraph } from "../../../../test/support/processes.ts";
import { parseAddress } from "../../src/connections/address.ts";

it("takes a URL apart, and shows neither password nor parameters", () => {
  expect(parseAddress("PostgreSQL://me:p%40ss:w@rd@[::1]:5433/my%20db?graph=a%26b&timeout=500")).toEqual({
    kind: "postgres",
    scheme: "postgresql",
    user: "me",
    password: "p@ss:w@rd",
    hosts: "[::1]:5433",
    path: "my db",
    parameters: [["graph", "a&b"]],
    timeout: 500,
    shown: "postgresql://[::1]:5433/my%20db",
  });
  expect(parseAddress("redis://a:1,b:2?password=x")).toMatchObject({
    password: "x",
    parameters: [],
    shown: "redis://a:1,b:2",
  });
});

it.each([
  "mysql://me:hunter2@127.0.0.1/db",
  "postgres://me:12/hunter2@127.0.0.1/db",
  "postgres://me:hunter2#x@127.0.0.1/db",
  "redis://:hunter2?x@127.0.0.1",
  "neo4j://me:hunter2%@127.0.0.1",
  "postgres://me:hunter2",
  "postgres:/me:hunter2@127.0.0.1/db",
  "jdbc:postgresql://127.0.0.1/db?password=hunter2",
])("refuses %s without a word of its password", async (url) => {
  const error = await openGraph(url).catch((thrown) => thrown);
  expect(error.code).toBe("INVALID_ARGUMENT");
  expect(error.stack).not.toContain("hunter2");
});

it("keeps a password out of the command's complaint about a flag", () => {
  const { status, stderr } = hopgraph("info", "x", "--too=redis://:hunter2@127.0.0.1");
  expect([status, stderr.trim()]).toEqual([1, "error: unknown option '--too=redis://…'\nSee hopgraph info --help."]);
});
