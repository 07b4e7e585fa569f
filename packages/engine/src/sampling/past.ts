import { merged } from "../platform/merged.ts";
import type { Past } from "./requests.ts";

/** The time windows of the given rows. */
export function pastOf(past: Past | undefined, rows: Int32Array): Past | undefined {
  if (!past) return undefined;
  const times = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) times[i] = past.times[rows[i]];
  return merged(past, { times });
}
