import { randomBytes } from "node:crypto";
import { readdirSync } from "node:fs";

export const MANIFEST = "hopgraph-folder.json";

/** The next manifest, until it is renamed. */
export const DRAFT = "hopgraph-next.draft";

/** The draft of the first manifest. Made before any table, it distinguishes an unfinished save from a lost manifest. */
export const FIRST_DRAFT = "hopgraph-first.draft";

export const LOCK = "hopgraph.lock";

/** Who holds the lock, for the message that a second writer gets. */
export const HOLDER = "hopgraph.holder";

/** The name of a table's file or of a log. It has no separator, so it cannot lead out of the folder. */
export const DATA_FILE = /^[a-z0-9_-]+-hg[0-9a-f]{12}\.(arrow|log)$/;

/** A name that no earlier file had, so that a file never changes under a reader who knows its name. */
export function newFileName(words: readonly string[], extension: "arrow" | "log"): string {
  const plain = words.map((word) => {
    const unaccented = word.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
    return unaccented.replace(/[^a-z0-9]+/g, "_").slice(0, 32);
  });
  return `${plain.join("-").slice(0, 80) || "table"}-hg${randomBytes(6).toString("hex")}.${extension}`;
}

export const isHopgraphFile = (name: string): boolean =>
  DATA_FILE.test(name) || [MANIFEST, DRAFT, FIRST_DRAFT, LOCK, HOLDER].includes(name);

/** Whether a folder of these files is a stored graph, even a damaged one. */
export const isGraph = (names: readonly string[]): boolean =>
  names.includes(MANIFEST) || (!names.includes(FIRST_DRAFT) && names.some((name) => DATA_FILE.test(name)));

/** Whether `dir` is meant to be a stored graph, even if its manifest is missing or damaged. */
export function holdsGraph(dir: string): boolean {
  try {
    return isGraph(readdirSync(dir));
  } catch {
    return false;
  }
}
