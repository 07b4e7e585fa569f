import { readFileSync } from "node:fs";
import { globSync } from "tinyglobby";
import { defineConfig } from "vitest/config";
import { project } from "./vitest.config.ts";

const files = globSync(["packages/*/test/**/*.servers.ts", "test/**/*.servers.ts"]);
const needsNeo4j = (file: string): boolean => /neo4j/i.test(readFileSync(file, "utf8"));

// Neo4j Community has one database, so a run takes its files one at a time, and each may clear it. Two runs, each with
// a `--project`, can go side by side: each starts servers of its own.
export default defineConfig({
  test: {
    globalSetup: ["test/servers/global-setup.ts"],
    projects: [
      project({ name: "neo4j", include: files.filter(needsNeo4j), maxWorkers: 1 }),
      project({ name: "others", include: files.filter((file) => !needsNeo4j(file)), maxWorkers: 1 }),
    ],
  },
});
