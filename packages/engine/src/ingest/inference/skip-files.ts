import { readFile, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { HopgraphError } from "@hopgraph/gsl";
import type { FormatOptions } from "../options.ts";
import { readManifest } from "../read-manifest.ts";
import { databaseKindOf } from "../sources/database-file.ts";
import type { SourceFile } from "../sources/find-files.ts";
import type { LoadSession } from "../sources/load-session.ts";
import { splitWords } from "./name-hints.ts";
import { type FileSample, sampleFile } from "./sample-file.ts";

export const TABLE_EXTENSION = /\.(?:csv|tsv|jsonl|ndjson|parquet|arrow|feather)(?:\.gz)?$/i;

const NON_TABLE_NAME =
  /^(?:readme|licen[cs]e|changelog|notice|copying)(?:\.\w+)?$|\.(?:md|rst|html?|py|ipynb|[cm]?[jt]s|sh|sql|log)$/i;

/** The headers that `hopgraph predict` writes. Inference on the same folder must not take predictions for data. */
const PREDICTIONS = /^id,label,probability(?:,|$)|^src,dst,score,rank$/;

async function isManifest(file: SourceFile): Promise<boolean> {
  if (!/\.(?:json|ya?ml)$/i.test(file.path) || (await stat(file.path)).size > 1 << 20) return false;
  return readManifest(file).then(
    () => true,
    () => /\.ya?ml$/i.test(file.path),
  );
}

/** Whether a file lies in a run or a stored graph, which an earlier command may have left among the tables. */
async function isHopgraphOutput({ path }: SourceFile): Promise<boolean> {
  const read = (name: string): Promise<string> => readFile(join(dirname(path), name), "utf8").catch(() => "");
  if (TABLE_EXTENSION.test(path) && !path.endsWith(".arrow")) return false;
  return (
    (await read("model.json")).startsWith('{"format":"hopgraph-model"') || (await read("hopgraph-folder.json")) !== ""
  );
}

/** What browsers and file managers add to the name of a copy. */
const COPY = /(?: ?\(\d+\)|(?: -)? copy(?: \d+)?)(?=\.|$)/i;

/** The file that this one is a copy of, by name and size. Duplicated edges would leak from training into testing. */
export async function originalOf(
  { path }: SourceFile,
  files: ReadonlyMap<string, SourceFile>,
): Promise<SourceFile | undefined> {
  const plain = join(dirname(path), basename(path).replace(COPY, ""));
  const original = plain === path ? undefined : files.get(plain);
  return original && (await stat(plain)).size === (await stat(path)).size ? original : undefined;
}

/** A file's first rows, or the reason to skip it. A file that is clearly meant as a table must be readable. */
export async function sampleIfTable(
  file: SourceFile,
  format: FormatOptions,
  share: number,
  isExplicit: boolean,
  session: LoadSession,
): Promise<FileSample | string> {
  if (await isManifest(file)) return "it is a manifest or settings, not a table.";
  if (!isExplicit && NON_TABLE_NAME.test(basename(file.path))) return "it is not a table.";
  if (!isExplicit && (await isHopgraphOutput(file))) return "it is part of a run or of a stored graph.";
  if (await databaseKindOf(file.path)) return "it is a database. To draft its tables, give it alone.";
  const words = splitWords(basename(file.path));
  if (!isExplicit && /(?:sample|example) submission/.test(words.join(" ")))
    return "by its name it shows the form of an answer, and its labels are made up.";
  try {
    const sample = await sampleFile(file, format, share, session);
    if (!isExplicit && PREDICTIONS.test(sample.header?.join() ?? "")) return "it holds a model's predictions.";
    if (!isExplicit && sample.width <= 3 && words.some((word) => /^neg(?:atives?)?$/.test(word)))
      return 'by its name it holds pairs that are not edges. A model draws negatives of its own. To keep it, give "edges" its name.';
    return sample.columns.some((cells) => cells?.length) ? sample : "it has no rows.";
  } catch (error) {
    if (!(error instanceof HopgraphError) || isExplicit || TABLE_EXTENSION.test(file.path)) throw error;
    return `it cannot be read as a table. ${error.message}`;
  }
}
