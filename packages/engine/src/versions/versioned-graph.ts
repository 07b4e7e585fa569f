import { HopgraphError, messageOf } from "@hopgraph/gsl";
import type { PausableWork } from "../async/time-slicer.ts";
import type { LogRecord } from "../format/disk-image.ts";
import type { DerivedIndexes } from "../indexes/derived-indexes.ts";
import type { GraphReadSettings } from "../ingest/read-settings.ts";
import { merged } from "../platform/merged.ts";
import type { ParsedUpdate } from "../updates/parsed-update.ts";
import { CompactionTrigger } from "./compaction-trigger.ts";
import { GraphUpdateDraft } from "./drafts/graph-draft.ts";
import type { IdempotencyKeys } from "./idempotency-keys.ts";
import type { VersionStamps } from "./stamps.ts";

/** One version of a graph, with what it needs to take updates. Its keys and stamps may go on past that version. */
export interface GraphState {
  readonly derived: DerivedIndexes;
  readonly readings: GraphReadSettings;
  readonly keys: IdempotencyKeys;
  readonly stamps: VersionStamps;
}

/** The newest version of a graph, and how a change makes the next. */
export class VersionedGraph {
  trigger = new CompactionTrigger();
  /** While a compaction runs: the changes that its tables have yet to be given. */
  backlog?: ParsedUpdate[];
  /** Set once a failure has made further changes impossible. */
  broken?: HopgraphError;

  private constructor(
    private readonly shared: Omit<GraphState, "derived">,
    public newest: DerivedIndexes,
  ) {}

  static of({ derived, ...rest }: GraphState): VersionedGraph {
    return new VersionedGraph(rest, derived);
  }

  get state(): GraphState {
    return merged(this.shared, { derived: this.newest });
  }

  check(change: ParsedUpdate, derived = this.newest): PausableWork<GraphUpdateDraft> {
    return new GraphUpdateDraft(derived, this.shared.readings, change).check();
  }

  /** Runs work on a change that may already be in the log, so that a failure cannot be undone. */
  *breakOnFailure<T>(work: PausableWork<T>): PausableWork<T> {
    try {
      return yield* work;
    } catch (cause) {
      // Its partial writes lie where the next version would be written.
      const message = `An update failed part-way (${messageOf(cause)}), so this graph takes no more. Open it again or, if it is not stored, save it.`;
      this.broken = new HopgraphError("LIMIT_EXCEEDED", message, { cause });
      throw this.broken;
    }
  }

  /** The draft of a change that is known to be valid. */
  *draft(change: ParsedUpdate, derived = this.newest): PausableWork<GraphUpdateDraft> {
    return yield* (yield* this.check(change, derived)).merge();
  }

  *publish(draft: GraphUpdateDraft, change: ParsedUpdate): PausableWork<void> {
    this.newest = yield* this.breakOnFailure(draft.write());
    this.shared.keys.add(change, this.newest.tables.version);
    this.shared.stamps.add(change.checksum);
    this.trigger.add(draft.size);
    this.backlog?.push(change);
  }

  *replay(records: readonly LogRecord[]): PausableWork<VersionedGraph> {
    for (const { change } of records as readonly { change: ParsedUpdate }[])
      yield* this.publish(yield* this.draft(change), change);
    return this;
  }
}
