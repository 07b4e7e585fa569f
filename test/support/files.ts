import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

let root: string | undefined;

/** `setup.ts` calls it at the end of each test file. */
export function removeFolders() {
  if (root) rmSync(root, { recursive: true, force: true });
  root = undefined;
}

/** A new folder holding the given files. Objects are written as JSON. */
export function folder(files = {}) {
  root ??= mkdtempSync(join(tmpdir(), "hopgraph-test-"));
  const path = mkdtempSync(join(root, "f"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    const isData = typeof content === "string" || content instanceof Uint8Array;
    writeFileSync(join(path, name), isData ? content : JSON.stringify(content));
  }
  return path;
}

export const file = (content, name = "table.csv") => join(folder({ [name]: content }), name);

export const csv = (header, rows) => `${[header, ...rows.map((row) => [row].flat().join(","))].join("\n")}\n`;
