import { type ErrorCode, HopgraphError } from "./errors.ts";

/** Characters of the line that are shown on each side of a mistake. */
const CONTEXT = 60;

/** An error that gives its line and column, and shows that line with a caret under the place. */
export function errorAt(code: ErrorCode, text: string, offset: number, message: string, source = "GSL"): HopgraphError {
  const lines = text.slice(0, offset).split("\n");
  const before = lines[lines.length - 1];
  const lead = (before.length > CONTEXT ? `…${before.slice(-CONTEXT)}` : before).replace(/\s/g, " ");
  const [rest] = text.slice(offset, offset + CONTEXT).split(/[\r\n]/);
  const place = `${source} line ${lines.length}, column ${before.length + 1}`;
  return new HopgraphError(code, `${place}: ${message}\n  ${lead}${rest}\n  ${" ".repeat(lead.length)}^`);
}
