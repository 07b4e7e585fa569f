import { merged } from "../platform/merged.ts";
import type { TimeWindow } from "./requests.ts";

/** The time windows of the given rows. */
export function selectWindows(past: TimeWindow | undefined, rows: Int32Array): TimeWindow | undefined {
  if (!past) return undefined;
  const times = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) times[i] = past.times[rows[i]];
  return merged(past, { times });
}
