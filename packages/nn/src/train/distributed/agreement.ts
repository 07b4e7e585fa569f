import { createHash } from "node:crypto";
import type { Graph } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import type { ProcessGroup } from "./process-group.ts";

const MOST_SHOWN = 4;

/** A short hash of some lists of ids. */
export function checksumOf(...lists: readonly Iterable<unknown>[]): string {
  const hash = createHash("sha256");
  for (const list of lists) for (const id of list) hash.update(`${id}\n`);
  return hash.digest("hex").slice(0, 12);
}

/** Identifies a graph's contents. The counts are for stores that have no stamp. */
export function graphFingerprint(g: Graph): object {
  const counts = (tables: Readonly<Record<string, { count: number }>>): object =>
    Object.fromEntries(Object.entries(tables).map(([name, { count }]) => [name, count]));
  const { version, schema } = g;
  return { version, stamp: g.stampAt(version), nodes: counts(schema.nodes), edges: counts(schema.edges) };
}

/** Each place at which two JSON values differ, with what each has there. */
function* differences(a: unknown, b: unknown, path: readonly string[] = []): Generator<[string, unknown, unknown]> {
  if (typeof a === "object" && typeof b === "object" && a && b) {
    const left = new Map(Object.entries(a));
    const right = new Map(Object.entries(b));
    for (const key of new Set([...left.keys(), ...right.keys()]))
      yield* differences(left.get(key), right.get(key), [...path, key]);
  } else if (a !== b) yield [path.join("."), a, b];
}

/** Not `show` for text, which would cut a query short of where it differs. */
const shown = (value: unknown): string =>
  value === undefined ? "not set" : typeof value === "string" ? JSON.stringify(value) : show(value);

/** Throws the same error on every rank unless all have the same fingerprint. Without a group it is not computed. */
export async function assertRanksAgree(
  group: ProcessGroup | undefined,
  fingerprint: () => object | Promise<object>,
): Promise<void> {
  if (!group) return;
  const all = await group.allGather("agreement", JSON.stringify(await fingerprint()));
  for (const [rank, text] of all.entries()) {
    const found = [...differences(JSON.parse(all[0]), JSON.parse(text))];
    if (found.length === 0) continue;
    const listed = found
      .slice(0, MOST_SHOWN)
      .map(([path, first, own]) => `${path} is ${shown(first)} on rank 0 and ${shown(own)} on rank ${rank}`);
    if (found.length > MOST_SHOWN) listed.push(`and ${found.length - MOST_SHOWN} more`);
    throw modelMismatch(`The ranks differ: ${listed.join("; ")}. Start them all with the same graph and options.`);
  }
}
