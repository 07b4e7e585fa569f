import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";

// The manifests of the public data sets, under a folder that is laid out as docs/accuracy.md describes.

/** WN18RR comes as a file for each split, and a split is a column here. */
function joinedTriples(data: string, scratch: string): string {
  const files = { train: "train.csv.gz", valid: "valid.csv", test: "test.csv" };
  const rows = Object.entries(files).flatMap(([split, name]) => {
    const bytes = readFileSync(resolve(data, "wn18rr", name));
    const [, ...lines] = String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes)
      .trim()
      .split("\n");
    return lines.map((line) => `${line},${split}\n`);
  });
  const path = join(scratch, "wn18rr.csv");
  // Another seed's run may be reading it.
  if (!existsSync(path)) writeFileSync(path, `head,relation,tail,split\n${rows.join("")}`);
  return path;
}

/** NCI1's table of graphs, with the split of one of Errica's ten folds as a column. */
function graphsOfFold(data: string, scratch: string, fold: number): string {
  const [, ...lines] = readFileSync(resolve(data, "nci1", "graphs.csv"), "utf8")
    .trim()
    .split("\n");
  const rows = lines.map((line) => {
    const [id, label, testFold, validationFolds] = line.split(",");
    const isValidation = validationFolds.split(" ").includes(String(fold));
    return `${id},${label},${testFold === String(fold) ? "test" : isValidation ? "val" : "train"}\n`;
  });
  const path = join(scratch, `nci1-${fold}.csv`);
  writeFileSync(path, `id,label,split\n${rows.join("")}`);
  return path;
}

const COUNTY_COLUMNS = ["income", "migration", "birth", "death", "bachelor", "unemployment"];

export const SETS = [
  "cora",
  "pubmed",
  "usair",
  "blogcatalog",
  "collegemsg",
  "imdb",
  "movielens-small",
  "wn18rr",
  "minesweeper",
  "squirrel-filtered",
  "us-county",
  "bitcoin-alpha",
  "nci1",
  "esol",
  "movielens-ratings",
] as const;
export type SetName = (typeof SETS)[number];

/** Writes a set's manifest into `scratch`, and returns its path. Of ten published splits, a seed takes its own. */
export function manifestOf(name: SetName, data: string, scratch: string, seed = 0): string {
  const at = (file: string): string => resolve(data, name === "movielens-ratings" ? "movielens-small" : name, file);
  const fold = seed % 10;
  const molecules = (graphs: object, nodes: string, attrs: object, bonds: object): object => ({
    nodes: { graph: { split: "split", ...graphs }, atom: { source: at(nodes), attrs } },
    edges: {
      member: { source: at(nodes), from: "atom", to: "graph", src: "id", dst: "graph" },
      bond: { from: "atom", to: "atom", directed: false, ...bonds },
    },
  });
  const among = (file: string): object => ({ e: { source: at(file), from: "v", to: "v", directed: false } });
  const documents = (file: string, size: number, values?: string): object => ({
    source: at(file),
    label: "label",
    split: "split",
    attrs: { words: { type: "multihot", size, values } },
  });
  const manifests: Record<SetName, () => object> = {
    cora: () => ({ nodes: { v: documents("nodes.csv", 1433) }, edges: among("edges.csv") }),
    pubmed: () => ({ nodes: { v: documents("nodes.csv.gz", 500, "values") }, edges: among("edges.csv") }),
    usair: () => ({ nodes: { v: { source: at("nodes.csv") } }, edges: among("edges.csv") }),
    blogcatalog: () => ({ nodes: { v: { source: at("labels.csv"), label: "labels" } }, edges: among("edges.csv.gz") }),
    collegemsg: () => ({
      nodes: { v: {} },
      edges: { e: { source: at("CollegeMsg.txt.gz"), from: "v", to: "v", time: 2 } },
    }),
    imdb: () => ({
      nodes: {
        movie: documents("movies.csv", 3066, "values"),
        director: { source: at("directors.csv") },
        actor: { source: at("actors.csv") },
      },
      edges: {
        directed_by: { source: at("movie_director.csv"), from: "movie", to: "director" },
        stars: { source: at("movie_actor.csv"), from: "movie", to: "actor" },
      },
    }),
    "movielens-small": () => ({
      nodes: { user: {}, movie: { source: at("movies.csv"), attrs: { genres: "tokens" } } },
      edges: { e: { source: at("ratings.csv.gz"), from: "user", to: "movie" } },
    }),
    wn18rr: () => ({
      nodes: { v: {} },
      edges: {
        e: {
          source: joinedTriples(data, scratch),
          from: "v",
          to: "v",
          src: "head",
          dst: "tail",
          label: "relation",
          split: "split",
        },
      },
    }),
    minesweeper: () => ({
      nodes: {
        v: {
          source: at("nodes.csv"),
          label: "label",
          split: `split${fold}`,
          attrs: { features: { type: "vector", size: 7 } },
        },
      },
      edges: among("edges.csv"),
    }),
    "squirrel-filtered": () => ({
      nodes: { v: { ...documents("nodes.csv", 2089), split: `split${fold}` } },
      edges: among("edges.csv"),
    }),
    "us-county": () => ({
      nodes: {
        v: {
          source: at("nodes.csv"),
          label: { column: "margin_2012", type: "number" },
          attrs: Object.fromEntries(COUNTY_COLUMNS.map((column) => [`${column}_2012`, "float"])),
        },
      },
      edges: among("edges.csv"),
    }),
    "bitcoin-alpha": () => ({
      nodes: { v: { source: at("nodes.csv") } },
      edges: { e: { source: at("edges.csv"), from: "v", to: "v", label: "positive", time: "time" } },
    }),
    nci1: () =>
      molecules(
        { source: graphsOfFold(data, scratch, fold), label: "label" },
        "nodes.csv.gz",
        { type: "string" },
        { source: at("edges.csv.gz") },
      ),
    esol: () =>
      molecules(
        { source: at("graphs.csv"), label: { column: "target", type: "number" } },
        "nodes.csv",
        {
          element: "string",
          degree: "int",
          charge: "int",
          hydrogens: "int",
          hybridization: "string",
          aromatic: "int",
          ring: "int",
        },
        { source: at("edges.csv"), attrs: { bond: "string", conjugated: "int", ring: "int" } },
      ),
    "movielens-ratings": () => ({
      nodes: { user: {}, movie: { source: at("movies.csv"), attrs: { genres: "tokens" } } },
      edges: {
        e: { source: at("ratings.csv.gz"), from: "user", to: "movie", label: { column: "rating", type: "number" } },
      },
    }),
  };
  const path = join(scratch, `${name}-${seed}.json`);
  writeFileSync(path, JSON.stringify(manifests[name]()));
  return path;
}
