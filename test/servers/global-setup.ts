import { readFileSync } from "node:fs";
import type { TestProject } from "vitest/node";
import { type Servers, startAll } from "./all.ts";

declare module "vitest" {
  interface ProvidedContext {
    servers: Servers;
  }
}

export default async function setup(project: TestProject): Promise<(() => Promise<void>) | undefined> {
  const file = process.env.HOPGRAPH_TEST_SERVERS;
  const except = project.vitest.projects.some(({ name }) => name === "neo4j") ? [] : ["neo4j"];
  const { servers, stop } = file
    ? { servers: JSON.parse(readFileSync(file, "utf8")) as Servers }
    : await startAll(except);
  project.provide("servers", servers);
  return stop;
}
