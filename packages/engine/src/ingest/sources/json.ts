import { messageOf } from "@hopgraph/gsl";
import { invalidData, limitExceeded } from "../../checks/errors.ts";
import { CODE_FENCE_PROBLEM, isCodeFence } from "./code-fence.ts";
import { isIdName } from "./layout.ts";
import { readLines, type TextFile } from "./text-file.ts";

/** Matches a string (so that its contents are skipped, once, even if it is never closed), a number or NaN. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|NaN/g;

const COMMENT = /^\s*(?:#|\/\/|\/\*)/;

/** `JSON.parse` would round a 64-bit id, and refuse Python's NaN, so both are put in quotes first. */
function parseJson(text: string, place: () => string): unknown {
  const exact = /\d{16}|NaN/.test(text)
    ? text.replace(TOKEN, (token) => (/^(?:-?\d{16,}(?:\.0+)?|NaN)$/.test(token) ? `"${token}"` : token))
    : text;
  try {
    return JSON.parse(exact);
  } catch (cause) {
    // No line of valid JSON starts like a comment or a fence, since a string cannot hold a line break.
    const lines = text.split("\n");
    const at = lines.findIndex((line) => COMMENT.test(line) || isCodeFence(line));
    if (at < 0) throw invalidData(`${place()}: this is not valid JSON (${messageOf(cause)}).`, { cause });
    const problem = isCodeFence(lines[at])
      ? CODE_FENCE_PROBLEM
      : "this line is a comment, which JSON cannot have. Remove it.";
    throw invalidData(`${place()}${lines.length > 1 ? `, row ${at + 1}` : ""}: ${problem}`, { cause });
  }
}

/** Which kind of JSON a file holds, if any, judged by its first lines. */
export function jsonKind({ name }: TextFile, head: readonly string[]): "lines" | "array" | undefined {
  const start = head
    .filter((line) => !COMMENT.test(line))
    .join("")
    .trimStart()
    .slice(0, 200);
  const isNamed = /\.(?:jsonl?|ndjson)(?:\.gz)?$/i.test(name);
  if (/^\[\s*(?:\{\s*"|\[)/.test(start) || (isNamed && /^\[\s*\]$/.test(start))) return "array";
  return /^\{\s*"/.test(start) || (isNamed && /^[[{]/.test(start)) ? "lines" : undefined;
}

/** The rows of a JSON file in blocks, and the line number of each. */
export interface JsonRowStream {
  readonly blocks: AsyncIterable<readonly unknown[]>;
  readonly rowOf?: (ordinal: number) => number;
}

/** JSON Lines: an object or an array on each line. */
function readJsonLines(file: TextFile): JsonRowStream {
  /** For each blank line, how many rows came before it. */
  const blanks: number[] = [];
  async function* blocks(): AsyncGenerator<unknown[]> {
    let count = 0;
    for await (const lines of readLines(file)) {
      const rows: unknown[] = [];
      for (const line of lines) {
        if (line.trim() === "") blanks.push(count + rows.length);
        else
          rows.push(parseJson(line.trimStart(), () => `${file.name}, row ${count + rows.length + blanks.length + 1}`));
      }
      count += rows.length;
      yield rows;
    }
  }
  const rowOf = (ordinal: number): number => ordinal + 1 + blanks.filter((before) => before <= ordinal).length;
  return { blocks: blocks(), rowOf };
}

/** One JSON array of rows, which has to be read whole. */
async function* readJsonArray(file: TextFile): AsyncGenerator<unknown[]> {
  const blocks: string[] = [];
  let length = 0;
  for await (const lines of readLines(file)) {
    length += lines.reduce((sum, line) => sum + line.length + 1, 0);
    if (length > 500e6) throw limitExceeded(`${file.name}: a JSON array is limited to 500 MB. Save it as JSON Lines.`);
    blocks.push(lines.join("\n"));
  }
  yield parseJson(blocks.join("\n"), () => file.name) as unknown[];
}

/** Rows that are arrays have no header, so one would become a vertex or an edge. */
async function* refuseHeader({ blocks }: JsonRowStream, { name }: TextFile): AsyncGenerator<readonly unknown[]> {
  let isFirst = true;
  for await (const rows of blocks) {
    const [first, second] = isFirst ? rows : [];
    const areNames = Array.isArray(first) && first.every((cell) => typeof cell === "string") && first.some(isIdName);
    if (areNames && Array.isArray(second) && second.some((cell) => typeof cell === "number"))
      throw invalidData(`${name}: the first row looks like a header. Remove it, or write the rows as objects.`);
    isFirst &&= rows.length === 0;
    yield rows;
  }
}

export function readJsonRows(file: TextFile, kind: "lines" | "array"): JsonRowStream {
  const stream = kind === "lines" ? readJsonLines(file) : { blocks: readJsonArray(file) };
  return { ...stream, blocks: refuseHeader(stream, file) };
}
