import { defineConfig, type UserConfig } from "tsdown";

const shared: UserConfig = { target: "node20", fixedExtension: false, checks: { pluginTimings: false } };

export default defineConfig([
  {
    ...shared,
    entry: { index: "packages/engine/src/index.ts", nn: "packages/nn/src/index.ts", cli: "packages/cli/src/main.ts" },
    dts: { eager: true },
  },
  // Built alone and stripped of what it does not call, so that a thread starts without loading the parser or Arrow.
  {
    ...shared,
    entry: { worker: "packages/engine/src/runtime/worker.ts" },
    dts: false,
    treeshake: { moduleSideEffects: false },
  },
]);
