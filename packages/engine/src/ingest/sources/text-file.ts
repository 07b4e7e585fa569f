import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { unreadableFile } from "../../checks/errors.ts";
import { firstBlock, readBlocks } from "./file-blocks.ts";
import type { SourceFile } from "./find-files.ts";

export interface TextFile extends SourceFile {
  readonly gzip: boolean;
  readonly encoding: string;
}

/** Detects UTF-16 by its byte-order mark, or by the zero bytes in its Latin letters and digits. */
function detectWideEncoding(head: Buffer): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return head[2] === 0 && head[3] === 0 ? "utf-32le" : "utf-16le";
  if (head[0] === 0xfe && head[1] === 0xff) return "utf-16be";
  const sample = head.subarray(0, 1024);
  const zerosAt = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const even = zerosAt(0);
  const odd = zerosAt(1);
  if (Math.max(even, odd) <= sample.length / 4 || Math.min(even, odd) > sample.length / 32) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** Reads the whole file, which also verifies its gzip checksum: DuckDB accepts a truncated file in silence. */
async function isWholeUtf8(file: SourceFile, gzip: boolean): Promise<boolean> {
  let carried: Buffer = Buffer.alloc(0);
  for await (const next of readBlocks(file, gzip)) {
    const block = carried.length > 0 ? Buffer.concat([carried, next]) : next;
    // The last character may go on in the next block.
    let end = block.length - 1;
    while (end > 0 && end > block.length - 4 && (block[end] & 0xc0) === 0x80) end--;
    if (block[end] < 0x80) end = block.length;
    if (!isUtf8(block.subarray(0, end))) return false;
    carried = Buffer.from(block.subarray(end));
  }
  return isUtf8(carried);
}

/** What Western text in Windows-1252 hardly ever has: a UTF-8 sequence, a long run of accents, or an unassigned byte. */
const NOT_WINDOWS_1252 =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\x80-\xff]{4}|(?:\x83.){2}|[\x81\x8d\x8f\x90\x9d]/;

async function firstNonWindows1252Line(file: TextFile): Promise<number | undefined> {
  let before = 0;
  for await (const lines of readLines(file)) {
    const at = lines.findIndex((line) => NOT_WINDOWS_1252.test(line));
    if (at >= 0) return before + at + 1;
    before += lines.length;
  }
  return undefined;
}

/** Finds how a file is compressed and encoded from its bytes, whatever its name says. */
export async function openText(file: SourceFile, declared: string | undefined, notes: Set<string>): Promise<TextFile> {
  const raw = await firstBlock(file);
  const gzip = raw[0] === 0x1f && raw[1] === 0x8b;
  const head = gzip ? await firstBlock(file, true) : raw;
  const isDeclaredUtf8 = /^utf-?8$/i.test(declared ?? "");
  const encoding = isDeclaredUtf8 ? undefined : (declared ?? detectWideEncoding(head));
  if (encoding !== undefined) return { ...file, gzip, encoding };
  const error = (problem: string): Error => unreadableFile(`${file.name}: ${problem}`);
  if (head.subarray(0, 4096).includes(0))
    throw error("this is not a text file, as it has NUL bytes. Save the table as CSV, without them.");
  if (await isWholeUtf8(file, gzip)) return { ...file, gzip, encoding: "utf-8" };
  if (isDeclaredUtf8) throw error("this is not valid UTF-8. Correct format.encoding, or remove it.");
  const doubtful = await firstNonWindows1252Line({ ...file, gzip, encoding: "latin1" });
  const remedy = "Save it as UTF-8, or set format.encoding.";
  if (doubtful) throw error(`this is not valid UTF-8, and row ${doubtful} does not look like Windows-1252. ${remedy}`);
  notes.add(`${file.name} is not UTF-8, and was read as Windows-1252. If it is something else, set format.encoding.`);
  return { ...file, gzip, encoding: "windows-1252" };
}

const LINE_END = /\r?\n|\r/g;

/** Some lines, and the end of each, unless all are line feeds. */
interface LineBlock {
  readonly lines: string[];
  readonly ends?: readonly string[];
}

/** A line ends in a line feed after any number of returns, or else in each return. */
function splitLines(raw: string): LineBlock {
  if (!raw.includes("\r")) return { lines: raw.split("\n") };
  const text = raw.replace(/\r\r+\n?/g, (run) => (run.endsWith("\n") ? "\r\n" : run));
  return { lines: text.split(LINE_END), ends: text.match(LINE_END) ?? [] };
}

/** The lines of a file, many at a time, without a byte-order mark. */
export async function* readLineBlocks(file: TextFile): AsyncGenerator<LineBlock> {
  const decoder = iconv.getDecoder(file.encoding as iconv.Encoding);
  let rest = "";
  /** Returns at the end of a block, which a line feed in the next would make one line end. */
  let returns = 0;
  for await (const block of readBlocks(file, file.gzip)) {
    const text = decoder.write(Buffer.from(block));
    let end = text.length;
    while (end > 0 && text[end - 1] === "\r") end--;
    if (end === 0) {
      returns += text.length;
      continue;
    }
    const { lines, ends } = splitLines("\r".repeat(returns) + text.slice(0, end));
    returns = text.length - end;
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    yield { lines, ends };
  }
  rest += decoder.end() ?? "";
  if (rest !== "" || returns > 0) yield { lines: [rest] };
}

/** As `readLineBlocks`, without line ends of any kind. */
export async function* readLines(file: TextFile): AsyncGenerator<string[]> {
  for await (const { lines } of readLineBlocks(file)) yield lines;
}

/** How many lines that are neither blank nor comments a file's layout is judged by. */
const SAMPLE_LINES = 100;

export async function firstLines(file: TextFile): Promise<string[]> {
  const head: string[] = [];
  let useful = 0;
  for await (const lines of readLines(file)) {
    for (const line of lines) {
      head.push(line);
      if (/^\s*[^\s#%]/.test(line) && ++useful === SAMPLE_LINES) return head;
      if (head.length === 100 * SAMPLE_LINES) return head;
    }
  }
  return head;
}
