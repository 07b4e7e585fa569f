import { dirname, relative, sep } from "node:path";
import { show } from "@hopgraph/gsl";
import { groupBy } from "../../platform/group-by.ts";
import { splitKindOf } from "../fields/splits.ts";
import type { FormatOptions } from "../options.ts";
import type { SourceFile } from "../sources/find-files.ts";
import type { LoadSession } from "../sources/load-session.ts";
import { partitionsOf } from "../sources/partitions.ts";
import { nameFinder } from "../sources/source-columns.ts";
import { ColumnProfile } from "./column-profile.ts";
import { MONTHS, splitWords } from "./name-hints.ts";
import { type FileSample, filesWithoutHeaders, sampleFile } from "./sample-file.ts";
import { originalOf, sampleIfTable } from "./skip-files.ts";

/** A table with its sampled rows: one file, or several that are parts of one table. */
export interface SampledTable {
  /** Its name in notes. */
  readonly title: string;
  /** The words of its file name, without extensions, part numbers, months or splits. */
  readonly words: readonly string[];
  readonly parts: readonly FileSample[];
  /** The split that each part's name gives, if each gives one. */
  readonly splits?: readonly string[];
  /** Whether the name of any part gives a split that is held out. */
  readonly hasSplitNames: boolean;
  readonly columns: readonly ColumnProfile[];
  readonly hasHeader: boolean;
  /** Whether every part has its columns at the same positions. */
  readonly isInOrder: boolean;
  readonly rows: number;
  /** Whether `rows` is all of them. */
  readonly isWhole: boolean;
  /** If some parts have more columns than the others: those parts as a table, and the extra columns. */
  readonly wider?: { readonly table: SampledTable; readonly more: readonly ColumnProfile[] };
}

/** A column's cells in each of its table's files. */
export function cellsByPart({ cells }: Pick<ColumnProfile, "cells">, { parts }: SampledTable): (readonly string[])[] {
  let end = 0;
  return parts.map(({ columns }) => {
    const start = end;
    end += columns.find(Boolean)?.length ?? 0;
    return cells.slice(start, end);
  });
}

const EXTENSIONS = /(?:\.(?:csv|tsv|tab|txt|dat|jsonl?|ndjson|parquet|pq|arrows?|ipc|feather|mtx|snappy|zstd|gz))+$/i;

/** Spark's and Hive's numbering, the random names that pyarrow and DuckDB give, and any other number. */
const NUMBERING =
  /[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12}|(?<![a-z])(?:part|shard|chunk)(?:[-_.]?\d.*|$)|\d+(?:-of-\d+)?/gi;

function commonFolder(files: readonly SourceFile[]): string {
  let folder = dirname(files[0].path);
  const isOutside = ({ path }: SourceFile): boolean => relative(folder, path).startsWith(`..${sep}`);
  while (files.some(isOutside)) folder = dirname(folder);
  return folder;
}

export const bareName = (name: string): string => name.replace(EXTENSIONS, "").replace(/^.*=.*$/, "");
const pathWords = (path: string): string[] =>
  path.split(sep).flatMap((step) => splitWords(bareName(step).replace(NUMBERING, " ")));

const namesOf = ({ header }: FileSample): string[] | undefined => header?.map((name) => name.trim());

/** Equal for files with the same columns, in any order if their names tell them apart. */
function columnsKey(sample: FileSample): string {
  const names = namesOf(sample)?.map((name) => name.toLowerCase());
  const areDistinct = names && new Set(names).size === names.length && !names.includes("");
  return JSON.stringify([sample.format, areDistinct ? names.sort() : (names ?? sample.width)]);
}

/** A file's sample, the split that its path names, and the values of its `key=value` folders. */
interface SplitFileSample {
  readonly sample: FileSample;
  readonly split?: string;
  readonly partitions: ReadonlyMap<string, string>;
}

/** A column for each partition key that all the files have as a folder, and none as a column. */
function partitionColumns(files: readonly SplitFileSample[]): ColumnProfile[] {
  const isAdded = (key: string): boolean =>
    files.every(({ sample, partitions }) => partitions.has(key) && nameFinder(sample.header ?? [])(key).length === 0);
  return [...files[0].partitions.keys()].filter(isAdded).map((key, i) => {
    const cells = files.flatMap(({ sample, partitions }) =>
      Array(sample.columns.find(Boolean)?.length ?? 0).fill(partitions.get(key)),
    );
    // The gap keeps it out of a range of columns, which is read by position.
    return new ColumnProfile(files[0].sample.width + 1 + i, key, key, cells);
  });
}

export function mergeSamples(
  files: readonly SplitFileSample[],
  words: readonly string[],
  notes: string[],
): SampledTable {
  const parts = files.map(({ sample }) => sample);
  const splits = files.map(({ split }) => split);
  const [first] = parts;
  const fileNames = parts.map(({ file }) => file.name);
  const title = parts.length <= 3 ? fileNames.join(", ") : `${fileNames[0]} and ${parts.length - 1} more`;
  const finders = parts.map(({ header }) => nameFinder(header ?? []));
  let isInOrder = !first.isUnordered;
  const columns = first.columns.flatMap((_, position) => {
    const name = first.header?.[position]?.trim();
    const isNamed = name !== undefined && name !== "" && finders.every((find) => find(name).length === 1);
    const positions = finders.map((find) => (isNamed ? find(name)[0] : position));
    isInOrder &&= positions.every((own) => own === position);
    const cells = parts.map(({ columns }, part) => columns[positions[part]]);
    if (!cells.includes(undefined))
      return [new ColumnProfile(position, name, isNamed ? name : position, cells.flat() as string[])];
    notes.push(`${title}: left out ${show(name ?? position)}, which is nested or of a type that cannot be read.`);
    return [];
  });
  const kinds = splits.map((name) => splitKindOf(name ?? ""));
  const hasSplitNames = kinds.some((kind) => kind && kind !== "train");
  return {
    title,
    words,
    parts,
    splits: hasSplitNames && kinds.includes("train") && !kinds.includes(undefined) ? (splits as string[]) : undefined,
    hasSplitNames,
    columns: [...columns, ...partitionColumns(files)],
    hasHeader: first.header !== undefined,
    isInOrder,
    rows: columns[0]?.cells.length ?? 0,
    isWhole: parts.every(({ isWhole }) => isWhole),
  };
}

/** Splits of one table of which some lack columns, as a competition's test file lacks the label. */
function mergeUneven(kinds: SplitFileSample[][], words: readonly string[], notes: string[]): SampledTable | undefined {
  const [narrow, wide] = kinds.toSorted(([a], [b]) => a.sample.width - b.sample.width);
  const few = narrow[0].sample.header ?? [];
  const many = wide[0].sample.header ?? [];
  const inFew = nameFinder(few);
  const inMany = nameFinder(many);
  if (few.length === 0 || !few.every((name) => inMany(name).length === 1)) return undefined;
  const all = mergeSamples([...narrow, ...wide], words, notes);
  const longer = mergeSamples(wide, words, notes);
  const more = longer.columns.filter(({ name = "" }) => inFew(name).length === 0);
  return { ...all, wider: { table: longer, more } };
}

/** Files with the same columns are one table if their names differ only by a number, a month or a split. */
export async function findTables(
  files: readonly SourceFile[],
  declared: readonly SourceFile[],
  format: FormatOptions,
  session: LoadSession,
  notes: string[],
): Promise<SampledTable[]> {
  const root = commonFolder(files);
  const named = files.map((file) => {
    const words = pathWords(relative(root, file.path));
    const stem = words.filter((word) => !splitKindOf(word) && !MONTHS.has(word));
    return { file, stem, split: words.findLast(splitKindOf) };
  });
  const explicit = new Set(declared.map(({ path }) => path));
  const byPath = new Map(files.map((file) => [file.path, file]));
  const groups = [];
  for (const group of groupBy(named, ({ stem }) => stem.join(" ")).values()) {
    const read = [];
    for (const { file, split } of group) {
      const isExplicit = files.length === 1 || explicit.has(file.path);
      const original = isExplicit ? undefined : await originalOf(file, byPath);
      const sample = original
        ? `it is a copy of ${original.name}.`
        : await sampleIfTable(file, format, 1 / group.length, isExplicit, session);
      if (typeof sample === "string") notes.push(`Left out ${file.name}: ${sample}`);
      else read.push({ sample, split, partitions: partitionsOf(relative(root, file.path)) });
    }
    groups.push({ stem: group[0].stem, read });
  }
  const headless = filesWithoutHeaders(groups.flatMap(({ read }) => read.map(({ sample }) => sample)));
  const tables: SampledTable[] = [];
  for (const { stem, read } of groups) {
    for (const own of read.filter(({ sample }) => headless.has(sample)))
      own.sample = await sampleFile(own.sample.file, { ...format, header: false }, 1 / read.length, session);
    const kinds = [...groupBy(read, ({ sample }) => columnsKey(sample)).values()];
    const uneven = kinds.length === 2 && read.every(({ split }) => split) && mergeUneven(kinds, stem, notes);
    if (uneven) tables.push(uneven);
    else tables.push(...kinds.map((parts) => mergeSamples(parts, stem, notes)));
  }
  return tables.filter(({ columns }) => columns.length > 0);
}
