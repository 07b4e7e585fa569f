import type { Schema } from "@hopgraph/gsl";
import type { DenseColumn } from "../columns/column.ts";
import { fillUnknownTimes, newestTime } from "../ingest/fields/unknown-times.ts";
import type { GraphReadSettings } from "../ingest/read-settings.ts";
import { newestStoredTime } from "../ingest/table-times.ts";
import { groupBy } from "../platform/group-by.ts";
import { ACTIONS, type UpdatePart } from "./parsed-update.ts";

/** Gives each row without a time the newest of its table, counting these parts. */
export function settleUnknownTimes(parts: readonly UpdatePart[], schema: Schema, readings: GraphReadSettings): void {
  for (const own of groupBy(parts, ({ action, type }) => `${ACTIONS[action]} ${type}`).values()) {
    const [{ action, type }] = own;
    const columns = own.map((part) => part.columns.time as DenseColumn);
    const stored = newestStoredTime(schema, readings, { of: ACTIONS[action], type });
    const newest = columns.reduce((most, column) => Math.max(most, newestTime(column)), stored);
    for (const column of columns) fillUnknownTimes(column, newest);
  }
}
