import { show } from "@hopgraph/gsl";
import { invalidArgument } from "../checks/errors.ts";
import type { ParsedUpdate } from "../updates/parsed-update.ts";

/** How many of the latest keys are remembered. */
const KEPT = 100_000;

export interface AppliedUpdate {
  readonly version: number;
  readonly digest: string;
}

/** The version that this key produced earlier. Throws if it was used for a different change. */
export function repeatedVersion({ key, digest }: ParsedUpdate, earlier: AppliedUpdate): number {
  if (earlier.digest === digest) return earlier.version;
  const problem = `The key ${show(key)} gave version ${earlier.version}, with other rows than these.`;
  throw invalidArgument(`${problem} Give this update a key of its own.`);
}

/** The idempotency keys of the updates applied to a graph, oldest first. */
export class IdempotencyKeys {
  readonly all = new Map<string, AppliedUpdate>();
  /** Kept, since a new iterator would pass over every deleted entry again. */
  readonly #oldest = this.all.keys();

  /** The version that the same update gave before, if it did. */
  versionOf(change: ParsedUpdate): number | undefined {
    const earlier = change.key === undefined ? undefined : this.all.get(change.key);
    return earlier && repeatedVersion(change, earlier);
  }

  add({ key, digest = "" }: Pick<ParsedUpdate, "key" | "digest">, version: number): void {
    if (key === undefined) return;
    this.all.set(key, { version, digest });
    if (this.all.size > KEPT) this.all.delete(this.#oldest.next().value as string);
  }
}
