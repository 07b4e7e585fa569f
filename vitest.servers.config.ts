import { defineConfig } from "vitest/config";
import base from "./vitest.config.ts";

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ["packages/*/test/**/*.servers.ts", "test/**/*.servers.ts"],
    globalSetup: ["test/servers/global-setup.ts"],
    // Neo4j Community has one database, so files run one at a time, and each may clear it.
    fileParallelism: false,
    maxWorkers: 1,
  },
});
