import { defineConfig, type UserConfig } from "tsdown";

const shared: UserConfig = { target: "node20", fixedExtension: false, checks: { pluginTimings: false } };

export default defineConfig([
  {
    ...shared,
    entry: { index: "packages/engine/src/index.ts", nn: "packages/nn/src/index.ts", cli: "packages/cli/src/main.ts" },
    dts: { eager: true },
    // As published it is some 700 modules, which Node takes longer to load than all the rest.
    deps: { alwaysBundle: ["chevrotain"], onlyBundle: false },
    copy: [
      { from: "node_modules/chevrotain/LICENSE.txt", to: "dist/licences", rename: "chevrotain.txt" },
      { from: "node_modules/lodash-es/LICENSE", to: "dist/licences", rename: "lodash-es.txt" },
    ],
  },
  // Built alone and stripped of what it does not call, so that a thread starts without loading the parser or Arrow.
  {
    ...shared,
    entry: {
      worker: "packages/engine/src/runtime/worker.ts",
      "matmul-thread": "packages/nn/src/backend/matmul-thread.ts",
      "pulse-thread": "packages/nn/src/distributed/pulse-thread.ts",
    },
    dts: false,
    treeshake: { moduleSideEffects: false },
  },
]);
