import { type QuestionPlan, show } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import { throwWithLocation } from "../ingest/cells/cells.ts";
import type { FieldParser } from "../ingest/fields/field-parser.ts";
import { splitKindOf } from "../ingest/fields/splits.ts";
import { mayBeEpochMs } from "../ingest/fields/time-scales.ts";
import { timeField } from "../ingest/fields/times.ts";
import { sampleFile } from "../ingest/inference/sample-file.ts";
import { readTable } from "../ingest/read-table.ts";
import { findFiles } from "../ingest/sources/find-files.ts";
import { LoadSession } from "../ingest/sources/load-session.ts";
import { type ExampleColumns, exampleColumns, type FileColumn } from "./example-columns.ts";
import { type GivenTargets, targetParser } from "./example-targets.ts";
import type { SplitName } from "./forecast-examples.ts";
import type { TableCache } from "./table-cache.ts";
import type { TableRows } from "./table-rows.ts";

/** A table of examples as it was read, with an entry in each list for each of its rows. */
export interface ExamplesFile {
  readonly name: string;
  readonly columns: ExampleColumns;
  /** Among the entity's rows, or -1. */
  readonly rows: readonly number[];
  /** The first id that the entity lacks. */
  readonly unknownId?: string;
  readonly times?: Float64Array;
  readonly splits?: readonly (SplitName | undefined)[];
  readonly targets?: GivenTargets;
  readonly notes: readonly string[];
}

const SPLITS = { train: "train", val: "validation", test: "test", holdout: "test" } as const;

function splitParser({ ref }: FileColumn, splits: (SplitName | undefined)[]): FieldParser {
  return {
    columns: [ref],
    read([cells]) {
      for (let i = 0; i < cells.count; i++) {
        const kind = splitKindOf(cells.text(i));
        if (!kind && !cells.isEmpty(i))
          throw cells.valueErrorAt(i, 'is no split. Write "train", "validation" or "test".');
        splits.push(kind && SPLITS[kind]);
      }
    },
  };
}

function keyParser(
  { ref }: FileColumn,
  entities: TableRows,
  found: { rows: number[]; unknownId?: string },
): FieldParser {
  return {
    columns: [ref],
    read([cells]) {
      for (let i = 0; i < cells.count; i++) {
        const id = cells.text(i);
        // In pandas, integers become floats once one is missing.
        const row = Math.max(entities.rowOf(id), /^-?\d+\.0+$/.test(id) ? entities.rowOf(id.split(".")[0]) : -1);
        if (row < 0) found.unknownId ??= id;
        found.rows.push(row);
      }
    },
  };
}

/** Reads any table that a manifest could name as a source. */
export async function readExamplesFile(
  cache: TableCache,
  path: string,
  question?: QuestionPlan,
): Promise<ExamplesFile> {
  using session = new LoadSession(process.cwd(), {});
  const [file] = await findFiles(path, session.folder);
  const sample = await sampleFile(file, {}, 0, session);
  if (sample.columns.every((cells) => !cells?.length)) throw invalidData(`${file.name}: there are no examples in it.`);
  const columns = exampleColumns(cache, sample, question);
  const format = { ...sample.format, header: true };
  // Those of the sample are about columns that may not be read.
  session.notes.clear();
  const found = { rows: [] as number[] };
  const splits: (SplitName | undefined)[] = [];
  const time = columns.time && timeField(columns.time.ref, format, session.notes);
  // The rows of a plain column decide whether it is a condition.
  const wanted = question?.ownColumns.length && question.kind === "number" ? undefined : question?.kind;
  const target = columns.target && targetParser(columns.target, file.name, wanted);
  const fields = [
    keyParser(columns.key, await cache.rows(columns.entity), found),
    time,
    columns.split && splitParser(columns.split, splits),
    target,
  ];
  try {
    const spec = { source: path, format, id: columns.key.ref, attrs: {} };
    await readTable(
      "examples",
      spec,
      fields.filter((field) => field !== undefined),
      session,
    );
    const read = time?.finish(found.rows.length);
    const areDates = read && (read.times.times === "dates" || mayBeEpochMs(read.times.timeSpan?.[1] ?? 0));
    if (read && areDates !== cache.hasDates) {
      const [own, other] = areDates ? ["dates", "plain numbers"] : ["plain numbers", "dates"];
      throw invalidData(
        `${file.name}: column ${show(columns.time?.name)} has ${own}, but the graph's times are ${other}. Write them as the graph's are.`,
      );
    }
    return {
      name: path,
      columns,
      ...found,
      times: read?.column.values as Float64Array | undefined,
      splits: columns.split && splits,
      targets: target?.finish(found.rows.length),
      notes: [...session.notes],
    };
  } catch (error) {
    return throwWithLocation(error);
  }
}
