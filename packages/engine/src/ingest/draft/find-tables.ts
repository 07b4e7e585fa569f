import { stat } from "node:fs/promises";
import { basename, dirname, relative, sep } from "node:path";
import { HopgraphError, show } from "@hopgraph/gsl";
import type { FormatOptions } from "../options.ts";
import { readManifest } from "../read-manifest.ts";
import type { SourceFile } from "../sources/find-files.ts";
import { nameFinder } from "../sources/header.ts";
import type { Session } from "../sources/session.ts";
import { Column } from "./column.ts";
import { SPLITS, wordsOf } from "./names.ts";
import { type FileSample, sampleFile } from "./sample-file.ts";

/** One file, or several that are parts of one table. */
export interface Table {
  /** What notes call it. */
  readonly title: string;
  /** Its files' name, without extensions and without what tells its parts apart. */
  readonly words: readonly string[];
  readonly parts: readonly FileSample[];
  /** The split that each part's name gives, if each gives one. */
  readonly splits?: readonly string[];
  readonly columns: readonly Column[];
  readonly hasHeader: boolean;
  /** Whether every part has its columns at the same positions. */
  readonly isInOrder: boolean;
  readonly rows: number;
  /** Whether `rows` is all of them. */
  readonly isWhole: boolean;
}

const TABLE_EXTENSION = /\.(?:csv|tsv|jsonl|ndjson|parquet|arrow|feather)(?:\.gz)?$/i;
const EXTENSIONS = /(?:\.(?:csv|tsv|tab|txt|dat|jsonl?|ndjson|parquet|pq|arrows?|ipc|feather|mtx|snappy|zstd|gz))+$/i;
const PROSE =
  /^(?:readme|licen[cs]e|changelog|notice|copying)(?:\.\w+)?$|\.(?:md|rst|html?|py|ipynb|[cm]?[jt]s|sh|sql|log)$/i;
/** The headers that `hopgraph predict` writes. A later draft of the same folder must not learn from those. */
const PREDICTIONS = /^id,label,probability(?:,|$)|^src,dst,score,rank$/;
/** Spark's and Hive's numbering, and any other. */
const NUMBERING = /(?<![a-z])(?:part|shard|chunk)(?:[-_.]?\d.*|$)|\d+(?:-of-\d+)?/gi;

function commonFolder(files: readonly SourceFile[]): string {
  let folder = dirname(files[0].path);
  const isOutside = ({ path }: SourceFile): boolean => relative(folder, path).startsWith(`..${sep}`);
  while (files.some(isOutside)) folder = dirname(folder);
  return folder;
}

const pathWords = (path: string): string[] =>
  path.split(sep).flatMap((step) =>
    wordsOf(
      step
        .replace(EXTENSIONS, "")
        .replace(/^.*=.*$/, "")
        .replace(NUMBERING, " "),
    ),
  );

async function isManifest(file: SourceFile): Promise<boolean> {
  if (!/\.(?:json|ya?ml)$/i.test(file.path) || (await stat(file.path)).size > 1 << 20) return false;
  return readManifest(file).then(
    () => true,
    () => /\.ya?ml$/i.test(file.path),
  );
}

/** A file's first rows, or why it is passed over. One that is clearly meant as a table must be readable. */
async function sampleIfTable(
  file: SourceFile,
  format: FormatOptions,
  share: number,
  isAlone: boolean,
  session: Session,
): Promise<FileSample | string> {
  if (await isManifest(file)) return "it is a manifest or settings, not a table.";
  if (!isAlone && PROSE.test(basename(file.path))) return "it is not a table.";
  try {
    const sample = await sampleFile(file, format, share, session);
    if (!isAlone && PREDICTIONS.test(sample.header?.join() ?? "")) return "it holds a model's predictions.";
    return sample.columns.some((cells) => cells?.length) ? sample : "it has no rows.";
  } catch (error) {
    if (!(error instanceof HopgraphError) || isAlone || TABLE_EXTENSION.test(file.path)) throw error;
    return `it cannot be read as a table. ${error.message}`;
  }
}

const namesOf = ({ header }: FileSample): string[] | undefined => header?.map((name) => name.trim());

/** Equal for files with the same columns, in any order if their names tell them apart. */
function columnsKey(sample: FileSample): string {
  const names = namesOf(sample)?.map((name) => name.toLowerCase());
  return JSON.stringify([
    sample.format,
    names && new Set(names).size === names.length && !names.includes("") ? names.sort() : (names ?? sample.width),
  ]);
}

function tableOf(
  parts: readonly FileSample[],
  words: readonly string[],
  splits: readonly (string | undefined)[],
  notes: string[],
): Table {
  const [first] = parts;
  const title =
    parts.length <= 3
      ? parts.map(({ file }) => file.name).join(", ")
      : `${first.file.name} and ${parts.length - 1} more`;
  const finders = parts.map(({ header }) => nameFinder(header ?? []));
  let isInOrder = !first.isUnordered;
  const columns = first.columns.flatMap((_, position) => {
    const name = namesOf(first)?.[position];
    const isNamed = name !== undefined && name !== "" && finders.every((find) => find(name).length === 1);
    const positions = finders.map((find) => (isNamed ? find(name)[0] : position));
    isInOrder &&= positions.every((own) => own === position);
    const cells = parts.map(({ columns }, part) => columns[positions[part]]);
    if (!cells.includes(undefined))
      return [new Column(position, name, isNamed ? name : position, cells.flat() as string[])];
    notes.push(`${title}: left out ${show(name ?? position)}, which is nested.`);
    return [];
  });
  const isSplit = parts.length > 1 && !splits.includes(undefined) && splits.some((name) => name?.startsWith("train"));
  return {
    title,
    words,
    parts,
    splits: isSplit && new Set(splits).size > 1 ? (splits as string[]) : undefined,
    columns,
    hasHeader: first.header !== undefined,
    isInOrder,
    rows: columns[0]?.cells.length ?? 0,
    isWhole: parts.every(({ isWhole }) => isWhole),
  };
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    groups.get(key)?.push(item) ?? groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Files with the same columns are one table if their names differ only by a number or a split. */
export async function findTables(
  files: readonly SourceFile[],
  format: FormatOptions,
  session: Session,
  notes: string[],
): Promise<Table[]> {
  const root = commonFolder(files);
  const named = files.map((file) => {
    const words = pathWords(relative(root, file.path));
    return { file, stem: words.filter((word) => !SPLITS.has(word)), split: words.findLast((word) => SPLITS.has(word)) };
  });
  const tables: Table[] = [];
  for (const group of groupBy(named, ({ stem }) => stem.join(" "))) {
    const read = [];
    for (const { file, split } of group) {
      const sample = await sampleIfTable(file, format, 1 / group.length, files.length === 1, session);
      if (typeof sample === "string") notes.push(`Left out ${file.name}: ${sample}`);
      else read.push({ sample, split });
    }
    for (const parts of groupBy(read, ({ sample }) => columnsKey(sample))) {
      const samples = parts.map(({ sample }) => sample);
      tables.push(
        tableOf(
          samples,
          group[0].stem,
          parts.map(({ split }) => split),
          notes,
        ),
      );
    }
  }
  return tables.filter(({ columns }) => columns.length > 0);
}
