import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { checkKeys, checkOption } from "../../checks/check-options.ts";
import { checkShape } from "../../checks/check-shape.ts";
import { invalidArgument } from "../../checks/errors.ts";
import { formatSchema, LABEL_TYPES } from "../check-manifest.ts";
import type { FilePaths, FormatOptions, LoadOptions } from "../options.ts";
import type { DatabasePlace } from "../sources/catalog.ts";
import { findFiles, pathOf, type SourceFile } from "../sources/find-files.ts";
import { LoadSession } from "../sources/load-session.ts";
import { isPaths } from "../sources/source-kinds.ts";
import { adviceOn, taskOf } from "./advice.ts";
import { buildManifest } from "./build-manifest.ts";
import { findTables } from "./find-tables.ts";
import { inferGraph } from "./infer-graph.ts";
import { inferRoles } from "./infer-roles.ts";
import { keepIdsThatLookMissing, keyCandidates, readMoreKeys } from "./key-columns.ts";
import { checkNotNumberedAfresh } from "./local-ids.ts";
import type { ManifestDraft } from "./manifest-draft.ts";
import { databaseAmong, serverAmong } from "./relational/database-place.ts";
import { draftDatabase } from "./relational/draft-database.ts";
import { draftRelational } from "./relational/draft-relational.ts";
import { relatedFiles } from "./relational/related-files.ts";
import { markTextColumns, textAdvice } from "./text-columns.ts";
import { markTimes } from "./time-hints.ts";
import { trialLoad } from "./trial-load.ts";

/**
 * Overrides for what `draftManifest` would otherwise guess.
 *
 * @example
 * await draftManifest("data/*.csv", { folder: "data", label: "churned", edges: "data/calls.csv" });
 */
export interface DraftOptions extends Pick<LoadOptions, "signal" | "onProgress"> {
  /** Where the manifest will be kept, and so where its paths start. Default: the working folder. */
  readonly folder?: string | URL;
  /** The column to predict, by name or, without a header, by position; `"a,b,c"` for several targets; false for none. */
  readonly label?: string | number | false;
  /** Whether the label is amounts or classes. Default: judged by its values and its name. */
  readonly labelType?: "number" | "class";
  /** Columns to embed as `text`, by name or, without a header, by position. */
  readonly text?: readonly string[];
  /** Whether edges within one vertex type have a direction. */
  readonly directed?: boolean;
  /** How all the files are written, where that cannot be detected. */
  readonly format?: FormatOptions;
  /** Whether files are the tables of a database, of which every row and key is kept. Default: judged by their keys. */
  readonly relational?: boolean;
  /** Files that hold vertices, whatever they look like. */
  readonly nodes?: FilePaths;
  /** Files that hold edges. */
  readonly edges?: FilePaths;
}

/** Files larger than this together are checked by their first rows alone. */
const TRIAL_LIMITS = { bytes: 500e6, rows: 1_000_000 };

const FILE_OPTIONS = ["nodes", "edges", "format", "directed"] as const;

async function areLarge(files: readonly SourceFile[]): Promise<boolean> {
  const sizes = await Promise.all(files.map(async ({ path }) => (await stat(path)).size));
  return sizes.reduce((sum, size) => sum + size, 0) > TRIAL_LIMITS.bytes;
}

function checkOptions(files: FilePaths, options: DraftOptions): void {
  checkKeys(options, [
    "folder",
    "label",
    "labelType",
    "text",
    "directed",
    "relational",
    "format",
    "nodes",
    "edges",
    "signal",
    "onProgress",
  ]);
  const { folder, label, labelType, text, directed, relational, nodes, edges, signal, onProgress } = options;
  const paths = "a path, a glob or a list of them";
  const areAllNamed = Array.isArray(files) && files.length === 0 && (nodes ?? edges) !== undefined;
  checkOption("files", files ?? null, paths, isPaths(files) || areAllNamed);
  checkOption("nodes", nodes, paths, isPaths(nodes));
  checkOption("edges", edges, paths, isPaths(edges));
  checkOption("folder", folder, "a path", typeof folder === "string" || folder instanceof URL);
  checkOption("label", label, "a column, or false", label === false || ["string", "number"].includes(typeof label));
  checkOption(
    "labelType",
    labelType,
    '"number" or "class"',
    LABEL_TYPES.some((type) => type === labelType),
  );
  checkOption("text", text, "a list of columns", Array.isArray(text) && text.every((name) => typeof name === "string"));
  checkOption("directed", directed, "true or false", typeof directed === "boolean");
  checkOption("relational", relational, "true or false", typeof relational === "boolean");
  if (relational && (nodes ?? edges) !== undefined)
    throw invalidArgument('"relational" cannot go with "nodes" or "edges", since keys decide what each table becomes.');
  checkOption("signal", signal, "an AbortSignal", signal instanceof AbortSignal);
  checkOption("onProgress", onProgress, "a function", typeof onProgress === "function");
}

/**
 * What `hopgraph init` does: looks at tables, guesses which hold vertices and edges and what their columns are, and
 * loads the result to check it. `files` may also be one SQLite or DuckDB file, or a `postgres://` URL, whose password is never
 * put in the manifest. Relative `files` start from the working folder. It writes nothing.
 *
 * @example
 * const { manifest, notes } = await draftManifest("data/*.csv", { folder: "data" });
 * await writeFile("data/graph.json", JSON.stringify(manifest, null, 2));
 */
export async function draftManifest(files: FilePaths, options: DraftOptions = {}): Promise<ManifestDraft> {
  checkOptions(files, options);
  const { directed, signal, onProgress } = options;
  const label = typeof options.label === "number" ? String(options.label) : options.label;
  const here = process.cwd();
  const folder = resolve(pathOf(options.folder ?? "."));
  if ((await stat(folder).catch(() => undefined))?.isFile())
    throw invalidArgument(`${folder} is a file, so a manifest cannot be in it. Choose a folder.`);
  const request = { given: label, labelType: options.labelType };
  function fromDatabase(place: DatabasePlace, isLarge: boolean): Promise<ManifestDraft> {
    const other =
      FILE_OPTIONS.find((name) => options[name] !== undefined) ?? (options.relational === false && "relational");
    if (other) throw invalidArgument(`"${other}" is for files, and does not apply to a database.`);
    const trial = { folder, signal, onProgress, maxRows: isLarge ? TRIAL_LIMITS.rows : undefined };
    return draftDatabase(place, { ...request, text: options.text }, trial);
  }
  const server = serverAmong([files, options.nodes ?? [], options.edges ?? []].flat());
  if (server) return fromDatabase(server, true);

  const skippedFolders = new Set<string>();
  const plain = await findFiles(files, here, skippedFolders);
  const nodes = await findFiles(options.nodes ?? [], here, skippedFolders);
  const edges = await findFiles(options.edges ?? [], here, skippedFolders);
  const found = [...new Map([...plain, ...nodes, ...edges].map((file) => [file.path, file])).values()];
  const database = await databaseAmong(found, folder);
  if (database) return fromDatabase(database, await areLarge(found));

  const skipNotes = [...skippedFolders];
  using sampling = new LoadSession(here, { signal });
  const givenFormat = checkShape(formatSchema, options.format ?? {}, 'The option "format"', "INVALID_ARGUMENT");
  const tables = await findTables(found, [...nodes, ...edges], givenFormat, sampling, skipNotes);
  markTextColumns(tables, options.text ?? []);
  for (const table of tables) {
    keepIdsThatLookMissing(table);
    await readMoreKeys(table, keyCandidates(table).slice(0, 1), sampling);
  }
  const isPartlyChecked = await areLarge(tables.flatMap(({ parts }) => parts.map(({ file }) => file)));
  const trial = { folder, signal, onProgress, maxRows: isPartlyChecked ? TRIAL_LIMITS.rows : undefined };

  // Roles and directions are given for graphs.
  const isGraph = nodes.length + edges.length > 0 || directed === false;
  const choice = { relational: options.relational ?? (isGraph ? false : undefined), isLabelGiven: Boolean(label) };
  const related = await relatedFiles(tables, choice, sampling, skipNotes);
  if (related) return draftRelational(related, request, trial, skipNotes);

  checkNotNumberedAfresh(tables);
  const graph = inferGraph(inferRoles(tables, { nodes, edges }, label, skipNotes), request, skipNotes);
  markTimes(graph);
  // A failed load revises every column that it refused, and a column is revised only a few times, so the loads are few.
  for (;;) {
    const guesses: string[] = [];
    const manifest = buildManifest(graph, { folder, directed, isPartlyChecked }, guesses);
    const loaded = await trialLoad(manifest, graph, trial);
    if (!loaded) continue;
    const advice = [...adviceOn(graph, manifest, options.label), ...textAdvice(graph)];
    return { manifest, notes: [...guesses, ...skipNotes, ...loaded.notes, ...advice], task: taskOf(graph) };
  }
}
