import { createHash } from "node:crypto";
import { type HopgraphError, LIMITS, type Schema, tableSchema } from "@hopgraph/gsl";
import { inRanges, type PausableWork, type TimeSlicer } from "../async/time-slicer.ts";
import { invalidData, limitExceeded } from "../checks/errors.ts";
import { checksumInSteps } from "../columns/checksum.ts";
import { GrowableArray } from "../columns/growable.ts";
import { pack } from "../columns/pack.ts";
import { type CellChunk, throwWithLocation } from "../ingest/cells/cells.ts";
import type { EdgeSpec, TableSpec } from "../ingest/check-manifest.ts";
import { dataFieldParsers } from "../ingest/fields/data-fields.ts";
import type { FieldParser } from "../ingest/fields/field-parser.ts";
import type { FormatOptions } from "../ingest/options.ts";
import type { GraphReadSettings, TableReadSettings } from "../ingest/read-settings.ts";
import { columnRequestOf, feedFields } from "../ingest/read-table.ts";
import { LoadSession } from "../ingest/sources/load-session.ts";
import { describeSource, openSourceParts } from "../ingest/sources/open-source.ts";
import { restartingOnLostSnapshot } from "../ingest/sources/snapshot-lost.ts";
import type { SourcePart, TableShape } from "../ingest/sources/source-columns.ts";
import { isPaths } from "../ingest/sources/source-kinds.ts";
import { existingTimes, storedTimeRange } from "../ingest/table-times.ts";
import { merged } from "../platform/merged.ts";
import type { GraphTables } from "../tables/tables.ts";
import type { CheckedUpdate, UpdateTable } from "./check-update.ts";
import { embedPart } from "./embed-part.ts";
import { EmptyEndFilter } from "./empty-ends.ts";
import { idKeys } from "./expected-fields.ts";
import { idColumnTypes, idField } from "./id-field.ts";
import { keyEdgesIn, unreadKeysNote } from "./key-edges.ts";
import { type ColumnMatch, detectShape, matchColumns } from "./match-columns.ts";
import { ACTIONS, type InvalidUpdateRowError, type ParsedUpdate, type UpdatePart } from "./parsed-update.ts";
import { settleUnknownTimes } from "./unknown-times.ts";

/** Few enough that parsing one chunk delays no request. */
const ROWS_PER_CHUNK = 512;

export interface UpdateReadResult {
  readonly change: ParsedUpdate;
  readonly notes: Set<string>;
  /** The error for a row that does not fit, with its file, row and column. */
  locate(bad: InvalidUpdateRowError): Promise<HopgraphError>;
}

type AbsenceTrackingParser = FieldParser & {
  readonly firsts: Map<string, CellChunk>;
  absent(count: number): UpdatePart["absent"];
};

/** Records which rows lack each column, and keeps each column's first chunk, to locate later errors. */
function trackAbsentKeys({ refs }: ColumnMatch): AbsenceTrackingParser {
  const keys = [...refs.keys()];
  const firsts = new Map<string, CellChunk>();
  const marks = new Map<string, GrowableArray<Uint8Array>>();
  return {
    firsts,
    columns: [...refs.values()],
    read(chunk) {
      for (const [i, cells] of chunk.entries()) {
        if (cells.first === 0) firsts.set(keys[i], cells);
        if (!cells.absent) continue;
        const flags = marks.get(keys[i]) ?? new GrowableArray<Uint8Array>(Uint8Array);
        marks.set(keys[i], flags);
        flags.extend(cells.first + cells.count - flags.length);
        flags.values.set(cells.absent, cells.first);
      }
    },
    absent(count) {
      for (const flags of marks.values()) flags.extend(count - flags.length);
      return Object.fromEntries([...marks].map(([key, flags]) => [key, flags.view()]));
    },
  };
}

/** A table with the header of one that was joined to the type is read as that one was. */
function readSettingsFor(settings: TableReadSettings, header: readonly string[] | undefined): TableReadSettings {
  const key = (names: readonly string[] = []): string =>
    JSON.stringify(names.map((name) => name.trim().toLowerCase()).sort());
  const isJoined = (own: TableReadSettings): boolean => header !== undefined && key(own.header) === key(header);
  return [settings, ...(settings.joined ?? [])].find(isJoined) ?? settings;
}

/** An update's own format comes before the notation that each date attribute was loaded in. */
function withDateNotation(attrs: TableSpec["attrs"], { dateOrder, timeUnit }: FormatOptions = {}): TableSpec["attrs"] {
  if ((dateOrder ?? timeUnit) === undefined) return attrs;
  const notation = { ...(dateOrder && { dateOrder }), ...(timeUnit && { timeUnit }) };
  return Object.fromEntries(Object.entries(attrs).map(([name, attr]) => [name, merged(attr, notation)]));
}

class UpdateReader {
  readonly parts = new Map<UpdatePart, Map<string, CellChunk>>();
  /** The parts whose rows may lack a time. */
  readonly partlyTimed: UpdatePart[] = [];
  #rows = 0;

  constructor(
    private readonly schema: Schema,
    private readonly readings: GraphReadSettings,
    private readonly session: LoadSession,
    private readonly slicer: TimeSlicer,
    private readonly unknownNodes: ParsedUpdate["unknownNodes"],
    /** The edge types to which the update adds rows. */
    private readonly addedEdges: ReadonlySet<string>,
    private readonly stored?: GraphTables,
  ) {}

  /** With `needsRows`, files that have nothing in them are refused. */
  async read(given: UpdateTable, needsRows: boolean): Promise<void> {
    const { schema, session } = this;
    const settings = this.readings[ACTIONS[given.action]][given.type];
    const format: FormatOptions = Object.assign({}, settings.spec.format, given.format);
    const areText = idColumnTypes(schema, this.readings, given).every(({ idType }) => idType === "text");
    let parts = 0;
    let empty = 0;
    for await (const source of openSourceParts(given.source, given.type, format, session)) {
      const shape = await detectShape(source, given, settings, areText);
      parts++;
      if (shape.width > 0) {
        const own = readSettingsFor(settings, shape.header);
        const match = matchColumns(own, given.action, shape, source.name);
        for (const note of match.notes) session.notes.add(note);
        if (given.action === "nodes") this.#noteUnreadKeys(given, shape, source.name);
        await this.#readPart(given, source, match, Object.assign({}, own.spec.format, given.format));
      } else if (source.isText) {
        session.notes.add(`${source.name} is empty.`);
        empty++;
      }
    }
    if (needsRows && empty === parts) {
      const problem =
        "is empty, as a failed export leaves it, and would use up the key. If it is meant to have no rows, give it a header.";
      throw invalidData(`${describeSource(given.source, given.type)} ${problem}`);
    }
  }

  /** Only a note: the edges may come in a later update, or be there already, and would then be doubled. */
  #noteUnreadKeys({ type, source }: UpdateTable, shape: TableShape, name: string): void {
    const keys = keyEdgesIn(shape, type, this.readings).filter(({ edge }) => !this.addedEdges.has(edge));
    if (keys.length > 0) this.session.notes.add(unreadKeysNote(keys, name, isPaths(source) ? name : undefined));
  }

  async #readPart(
    { action, type, format: given }: UpdateTable,
    source: SourcePart,
    match: ColumnMatch,
    format: FormatOptions,
  ): Promise<void> {
    const { schema, slicer } = this;
    const ref = { of: ACTIONS[action], type };
    const table = tableSchema(schema, ref);
    const times = merged(existingTimes(schema, this.readings, ref, given), {
      range: () => storedTimeRange(schema, ref, this.stored),
    });
    const types = idColumnTypes(schema, this.readings, { action, type }, this.unknownNodes);
    const keys = idKeys(action);
    const ids = match.ids.map((columns, i) => idField(columns, types[i], this.session.notes));
    const attrs = withDateNotation(match.spec.attrs, given);
    const data = dataFieldParsers(type, { ...match.spec, attrs, format }, this.session.notes, {
      times,
      labels: table.label,
      targets: table.numberLabel?.columns,
      splits: Object.keys(table.splits),
    });
    const fields = [...ids, ...data.fields];
    const wanted = merged(columnRequestOf(fields, format), { chunk: ROWS_PER_CHUNK, marksAbsent: action !== "edges" });
    const tracker = trackAbsentKeys(match);
    const places = new Map(wanted.columns.map((ref, at) => [ref, at]));
    const tracked = tracker.columns.map((ref) => places.get(ref) as number);

    const skipsEmpty = action === "edges" && (match.spec as EdgeSpec).emptyEnds;
    const emptyEnds = skipsEmpty ? new EmptyEndFilter(match.ids.flat().length, format.missing) : undefined;

    let count = 0;
    for await (const rows of source.read(wanted)) {
      const chunk = emptyEnds?.filter(rows) ?? rows;
      if (emptyEnds && chunk[0].count === 0) continue;
      feedFields(fields, chunk, format);
      tracker.read(tracked.map((at) => chunk[at]));
      count += chunk[0].count;
      this.#rows += chunk[0].count;
      if (this.#rows > LIMITS.updateRows)
        throw limitExceeded(`An update may have ${LIMITS.updateRows} rows, and this has more. Split it.`);
      if (slicer.shouldYield) await slicer.yieldNow();
    }
    if (emptyEnds?.skipped)
      this.session.notes.add(
        `${source.name}: ${emptyEnds.skipped} of the rows made no ${type} edge, as an end is empty.`,
      );
    if (count === 0) return;
    const { columns, vocabularies } = data.finish(count).data;
    const part: UpdatePart = {
      action,
      type,
      count,
      columns: Object.fromEntries([...keys.map((key, i) => [key, ids[i].finish()] as const), ...columns]),
      vocabularies: Object.fromEntries([...vocabularies].map(([key, { values }]) => [key, values])),
      absent: tracker.absent(count),
    };
    this.parts.set(part, tracker.firsts);
    if (format.unknownTime === "newest" && columns.has("time")) this.partlyTimed.push(part);
  }
}

function* digestOf(pieces: readonly Uint8Array[]): PausableWork<string> {
  const hash = createHash("sha256");
  for (const bytes of pieces)
    yield* inRanges(bytes.length, 1 << 16, (from, to) => hash.update(bytes.subarray(from, to)));
  return hash.digest("hex").slice(0, 32);
}

/** Reads the sources of an update. Relative paths start from the working directory. */
export const readUpdate: typeof readSources = (...given) => restartingOnLostSnapshot(() => readSources(...given));

async function readSources(
  { tables, encoders, ...rest }: CheckedUpdate,
  schema: Schema,
  readings: GraphReadSettings,
  slicer: TimeSlicer,
  stored?: GraphTables,
): Promise<UpdateReadResult> {
  using session = new LoadSession(process.cwd(), {});
  const addedEdges = new Set(tables.filter(({ action }) => action === "edges").map(({ type }) => type));
  const reader = new UpdateReader(schema, readings, session, slicer, rest.unknownNodes, addedEdges, stored);
  for (const given of tables) await reader.read(given, rest.key !== undefined).catch(throwWithLocation);
  const parts = [...reader.parts.keys()];
  let pieces = pack(parts);
  const digest = rest.key === undefined ? undefined : await slicer.run(digestOf(pieces));
  // After the digest, which must be the same in a retry though the table has newer rows by then, or an encoder rounds otherwise.
  let isChanged = reader.partlyTimed.length > 0;
  if (isChanged) settleUnknownTimes(reader.partlyTimed, schema, readings);
  for (const part of parts) isChanged = (await embedPart(part, schema, readings, encoders)) || isChanged;
  if (isChanged) pieces = pack(parts);
  return {
    change: { parts, ...rest, digest, checksum: await slicer.run(checksumInSteps(pieces, 0)) },
    notes: session.notes,
    locate({ part, column, row, message }) {
      const cells = reader.parts.get(part)?.get(column) as CellChunk;
      return cells.errorAt(row, message).withLocation();
    },
  };
}
