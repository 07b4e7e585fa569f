interface Topic {
  readonly title: string;
  readonly see: string;
  /** An export goes to the first topic that matches the file which declares it. */
  readonly files: RegExp;
}

export interface Page {
  readonly path: string;
  readonly entry: string;
  readonly head: string;
  readonly topics: readonly Topic[];
}

const head = (name: string, other: string): string =>
  `# API: ${name}

<!-- Written by \`npm run docs\` from the TSDoc comments. Edit those. -->

Everything that \`${name}\` exports; ${other} has the rest. Generic parameters and long types are left out. An editor shows
them, and an example for most names.`;

export const PAGES: readonly Page[] = [
  {
    path: "docs/api.md",
    entry: "packages/engine/src/index.ts",
    head: head("hopgraph", "[hopgraph/nn](api-nn.md)"),
    topics: [
      { title: "Loading", see: "[Data](data.md)", files: /engine\/src\/(ingest|graph\/(graph-builder|open-graph))/ },
      {
        title: "Graphs",
        see: "[Stores](stores.md)",
        files: /engine\/src\/graph\/|gsl\/src\/(schema|graph-types)/,
      },
      { title: "Questions", see: "[Questions](questions.md)", files: /src\/forecast\// },
      { title: "Pictures", see: "[Pictures](pictures.md)", files: /src\/pictures\// },
      { title: "Errors", see: "[the codes](batches.md#errors)", files: /gsl\/src\/errors/ },
      {
        title: "Exact queries",
        see: "[Exact queries](queries.md)",
        files: /src\/(exact|query)\/|field-tests|compression/,
      },
      { title: "GSL", see: "[GSL](gsl.md)", files: /gsl\/src|custom-strategy/ },
      { title: "Datasets and batches", see: "[Datasets and batches](batches.md)", files: /src\/(runtime|batch)\// },
      {
        title: "Updates and saving",
        see: "[Stored graphs and updates](updates.md)",
        files: /src\/(updates|reorder|stores)\//,
      },
    ],
  },
  {
    path: "docs/api-nn.md",
    entry: "packages/nn/src/index.ts",
    head: head("hopgraph/nn", "[hopgraph](api.md)"),
    topics: [
      {
        title: "Predicting for vertices",
        see: "[Training](training.md)",
        files: /tasks\/(node\/|vertex\/|heads\/(class|number)|splits|task-model)|src\/classes/,
      },
      { title: "Forecasts", see: "[Forecasts](forecasts.md)", files: /tasks\/forecast\// },
      { title: "Labels on edges", see: "[Edges](edges.md)", files: /tasks\/edge\// },
      { title: "Whole graphs", see: "[Whole graphs](graphs.md)", files: /tasks\/graph\// },
      { title: "Reasons", see: "[Reasons](reasons.md)", files: /src\/explain\// },
      { title: "Predicting links", see: "[Link prediction](links.md)", files: /tasks\/(link\/|heads\/link)/ },
      {
        title: "Whole jobs",
        see: "[The command](command.md)",
        files: /src\/(workflows|tuning)\/|tasks\/(registry|prediction-table)/,
      },
      { title: "The trainer", see: "[Training](training.md#the-trainer)", files: /src\/(train|incremental)\// },
      { title: "Inference and search", see: "[Inference](inference.md)", files: /src\/(infer|search|pyg)\// },
      { title: "Pictures", see: "[Pictures](pictures.md)", files: /src\/pictures\// },
      { title: "Networks", see: "[Layers](layers.md#your-own)", files: /src\/models\// },
      {
        title: "Layers",
        see: "[Layers](layers.md#layers)",
        files: /src\/(conv\/|features\/|saving\/|(layer|state)\.ts)/,
      },
      {
        title: "Tensors",
        see: "[Tensors and blocks](layers.md#tensors-and-blocks)",
        files: /src\/tensors\/|tfjs-core|tf\.ts/,
      },
      { title: "Ops", see: "[Ops](layers.md#ops)", files: /src\/ops\// },
      { title: "Losses and metrics", see: "[Losses](layers.md#losses)", files: /src\/(losses|metrics)\// },
      { title: "Backends", see: "[Backends](backends.md)", files: /use-backend/ },
    ],
  },
];
