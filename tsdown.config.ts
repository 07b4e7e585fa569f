import { minifySync } from "rolldown/utils";
import { defineConfig, type UserConfig } from "tsdown";

const shared: UserConfig = {
  target: "node20",
  fixedExtension: false,
  checks: { pluginTimings: false },
  // No comments that mark where each source file begins.
  inputOptions: { experimental: { attachDebugInfo: "none" } },
  // The type declarations keep theirs.
  outputOptions: { comments: { jsdoc: false } },
};

/** The licence of each package whose code is in the build, by its name in `dist/licences`. */
const LICENCES = {
  chevrotain: "chevrotain/LICENSE.txt",
  "lodash-es": "lodash-es/LICENSE",
  echarts: "echarts/LICENSE",
  "echarts-notice": "echarts/NOTICE",
  "echarts-d3": "echarts/licenses/LICENSE-d3",
  zrender: "zrender/LICENSE",
  tslib: "tslib/LICENSE.txt",
  dagre: "@dagrejs/dagre/LICENSE",
  graphlib: "@dagrejs/graphlib/LICENSE",
  "d3-force": "d3-force/LICENSE",
  "d3-dispatch": "d3-dispatch/LICENSE",
  "d3-quadtree": "d3-quadtree/LICENSE",
  "d3-timer": "d3-timer/LICENSE",
  "umap-js": "umap-js/LICENSE",
  "ml-levenberg-marquardt": "ml-levenberg-marquardt/LICENSE",
  "ml-matrix": "ml-matrix/LICENSE",
  "ml-array-max": "ml-array-max/LICENSE",
  "ml-array-min": "ml-array-min/LICENSE",
  "ml-array-rescale": "ml-array-rescale/LICENSE",
  "is-any-array": "is-any-array/LICENSE",
};

/** TypeScript writes an inferred union in the order in which it first met the members, and files reach it in no fixed order. */
const sortUnions = {
  name: "sort-unions",
  renderChunk: {
    order: "post",
    handler: (code: string, { fileName }: { fileName: string }) =>
      fileName.endsWith(".d.ts")
        ? code.replaceAll(/(?<=[<(]|[:=,|] )"[\w-]*"( \| "[\w-]*")+(?=[>),;]| \|)/g, (union) =>
            union.split(" | ").sort().join(" | "),
          )
        : null,
  },
} as const;

/** The chunks that hold the plotting libraries are over a quarter of the package. The names of functions are kept, for stack traces. */
const compactLibraries = {
  name: "compact-libraries",
  renderChunk: {
    order: "post",
    handler(code: string, { fileName, moduleIds }: { fileName: string; moduleIds: string[] }) {
      const hasLibrary = moduleIds.some((id) => /node_modules.(echarts|zrender|umap-js)/.test(id));
      return hasLibrary && fileName.endsWith(".js")
        ? minifySync(fileName, code, { module: true, mangle: { toplevel: false, keepNames: true } }).code
        : null;
    },
  },
} as const;

export default defineConfig([
  {
    ...shared,
    entry: { index: "packages/engine/src/index.ts", nn: "packages/nn/src/index.ts", cli: "packages/cli/src/main.ts" },
    dts: { eager: true },
    plugins: [sortUnions, compactLibraries],
    // Otherwise ECharts keeps its checks for developers, which print.
    define: { "process.env.NODE_ENV": '"production"' },
    // As published it is some 700 modules, which Node takes longer to load than all the rest. The plotting libraries are
    // bundled too, being development dependencies: what is used of them is a small part, in chunks that load on first use.
    deps: { alwaysBundle: ["chevrotain"], onlyBundle: false },
    copy: Object.entries(LICENCES).map(([name, file]) => ({
      from: `node_modules/${file}`,
      to: "dist/licences",
      rename: `${name}.txt`,
    })),
  },
  // Built alone and stripped of what it does not call, so that a thread starts without loading the parser or Arrow.
  {
    ...shared,
    entry: {
      worker: "packages/engine/src/runtime/worker.ts",
      "matmul-thread": "packages/nn/src/kernels/wasm/matmul-thread.ts",
      "heartbeat-thread": "packages/nn/src/train/distributed/heartbeat-thread.ts",
    },
    dts: false,
    treeshake: { moduleSideEffects: false },
  },
]);
