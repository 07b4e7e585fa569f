import type { Batch } from "@hopgraph/engine";
import { RecordBatch, Schema } from "apache-arrow";
import { table, write } from "./output.ts";
import { ArrowStreamEncoder } from "./stream-encoder.ts";

/** Prints batches. Each is valid only until the next is asked for. */
type BatchPrinter = (batches: AsyncIterable<Batch>) => Promise<void>;

const PREVIEW = 64;

/** A row for each array under `value`, named by its path. */
function previews(path: string, value: unknown): [string, string][] {
  if (value === undefined) return [];
  if (typeof value === "object" && value !== null && !Array.isArray(value)) {
    return Object.entries(value).flatMap(([key, inner]) => previews(path ? `${path}.${key}` : key, inner));
  }
  if (path.endsWith("edgeIndex") && Array.isArray(value))
    return value.flatMap((row, i) => previews(`${path}[${i}]`, row));
  const text = Array.isArray(value) ? JSON.stringify(value.slice(0, PREVIEW)) : String(value);
  const isCut = text.length > PREVIEW && Array.isArray(value);
  return [[path, isCut ? `${text.slice(0, PREVIEW)}… (${value.length})` : text]];
}

const asTable: BatchPrinter = async (batches) => {
  for await (const batch of batches)
    await write(table([`batch ${batch.number}`, `epoch ${batch.epoch}`], previews("", batch.toJSON())));
};

const asJson: BatchPrinter = async (batches) => {
  for await (const batch of batches) await write(`${JSON.stringify(batch)}\n`);
};

/** The batch as one row, whose own metadata lets a reader tell the epochs of a stream apart. */
function recordOf(batch: Batch): RecordBatch {
  const [{ schema, data }] = batch.toArrow().batches;
  const place = { "hopgraph.epoch": String(batch.epoch), "hopgraph.batch": String(batch.number) };
  return new RecordBatch(schema, data, new Map(Object.entries(place)));
}

const asArrow: BatchPrinter = async (batches) => {
  const encoder = new ArrowStreamEncoder();
  let isEmpty = true;
  for await (const batch of batches) {
    isEmpty = false;
    encoder.write(recordOf(batch));
    await write(encoder.take());
  }
  // A stream of no bytes is not one that readers accept.
  if (isEmpty) encoder.reset(undefined, new Schema([]));
  await write(encoder.finish().take());
};

export const BATCH_FORMATS = { table: asTable, json: asJson, arrow: asArrow };
