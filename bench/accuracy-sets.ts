import { readFileSync, writeFileSync } from "node:fs";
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
  writeFileSync(path, `head,relation,tail,split\n${rows.join("")}`);
  return path;
}

export const SETS = [
  "cora",
  "pubmed",
  "usair",
  "blogcatalog",
  "collegemsg",
  "imdb",
  "movielens-small",
  "wn18rr",
] as const;
export type SetName = (typeof SETS)[number];

/** Writes a set's manifest into `scratch`, and returns its path. */
export function manifestOf(name: SetName, data: string, scratch: string): string {
  const at = (file: string): string => resolve(data, name, file);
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
  };
  const path = join(scratch, `${name}.json`);
  writeFileSync(path, JSON.stringify(manifests[name]()));
  return path;
}
