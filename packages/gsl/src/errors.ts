import { distance } from "fastest-levenshtein";

/** What went wrong, as a value that programs can rely on. */
export type ErrorCode =
  | "INVALID_MANIFEST"
  | "UNREADABLE_FILE"
  | "UNWRITABLE_FILE"
  | "INVALID_DATA"
  | "QUERY_SYNTAX"
  | "INVALID_QUERY"
  | "INVALID_ARGUMENT"
  | "UNKNOWN_ID"
  | "LIMIT_EXCEEDED"
  | "TIMED_OUT"
  | "BATCH_RELEASED"
  | "GRAPH_CLOSED"
  | "GRAPH_LOCKED"
  | "STORE_UNREACHABLE"
  | "STORE_FAILED"
  | "UNSUPPORTED"
  | "WORKER_FAILED"
  | "STRATEGY_FAILED"
  | "BACKEND_UNAVAILABLE"
  | "MODEL_MISMATCH"
  | "RANK_LOST"
  | "TRAINING_DIVERGED";

/**
 * Every error that Hopgraph raises on purpose. The message names the value, the place and the fix.
 *
 * @example
 * try { await openGraph("graph.json"); }
 * catch (error) { if (error instanceof HopgraphError && error.code === "INVALID_DATA") console.error(error.message); }
 */
export class HopgraphError extends Error {
  override readonly name = "HopgraphError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A value as it appears in a message: quoted if text, and never long. */
export function show(value: unknown): string {
  let text: string;
  if (typeof value === "string") text = JSON.stringify(value);
  else if (Array.isArray(value)) text = value.length === 0 ? "an empty list" : "a list";
  else if (typeof value === "function") text = "a function";
  else if (typeof value === "object" && value !== null) text = "an object";
  else text = value === undefined ? "nothing" : String(value);
  return text.length > 80 ? `${text.slice(0, 77)}…"` : text;
}

/** The sentences that follow a refusal of `given`: the nearest valid name, if one is near, and all of them. */
export function choices(given: unknown, valid: readonly string[]): string {
  if (valid.length === 0) return "There are none.";
  const listed = valid.slice(0, 40).map(show).join(", ") + (valid.length > 40 ? ", …" : "");
  const typed = typeof given === "string" ? given.slice(0, 200).toLowerCase() : "";
  const away = (name: string): number => distance(typed, name.toLowerCase());
  const nearest = valid.reduce((best, name) => (away(name) < away(best) ? name : best));
  const isNear = away(nearest) <= Math.max(2, typed.length / 3) && away(nearest) < typed.length;
  return `${isNear ? `Did you mean ${show(nearest)}? ` : ""}Choose from ${listed}.`;
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
