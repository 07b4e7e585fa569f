import { HopgraphError, messageOf } from "@hopgraph/gsl";
import type { Work } from "../async/pace.ts";
import type { LogRecord } from "../format/image.ts";
import type { Derived } from "../indexes/derived.ts";
import type { Readings } from "../ingest/reading.ts";
import { merged } from "../platform/merged.ts";
import type { Change } from "../updates/change.ts";
import type { AppliedKeys } from "./applied-keys.ts";
import { CompactionDebt } from "./compaction-debt.ts";
import { GraphDraft } from "./drafts/graph-draft.ts";
import type { Stamps } from "./stamps.ts";

/** One version of a graph, with what it needs to take updates. Its keys and stamps may go on past that version. */
export interface GraphState {
  readonly derived: Derived;
  readonly readings: Readings;
  readonly keys: AppliedKeys;
  readonly stamps: Stamps;
}

/** The newest version of a graph, and how a change makes the next. */
export class Chain {
  debt = new CompactionDebt();
  /** While a compaction runs: the changes that its tables have yet to be given. */
  backlog?: Change[];
  /** Set once a failure has made further changes impossible. */
  broken?: HopgraphError;

  private constructor(
    private readonly shared: Omit<GraphState, "derived">,
    public newest: Derived,
  ) {}

  static of({ derived, ...rest }: GraphState): Chain {
    return new Chain(rest, derived);
  }

  get state(): GraphState {
    return merged(this.shared, { derived: this.newest });
  }

  check(change: Change, derived = this.newest): Work<GraphDraft> {
    return GraphDraft.check(derived, this.shared.readings, change);
  }

  /** Runs work on a change that may already be in the log, so that a failure cannot be undone. */
  *breakOnFailure<T>(work: Work<T>): Work<T> {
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
  *draft(change: Change, derived = this.newest): Work<GraphDraft> {
    return yield* (yield* this.check(change, derived)).merge();
  }

  *publish(draft: GraphDraft, change: Change): Work<void> {
    this.newest = yield* this.breakOnFailure(draft.write());
    this.shared.keys.add(change, this.newest.tables.version);
    this.shared.stamps.add(change.checksum);
    this.debt.add(draft.size);
    this.backlog?.push(change);
  }

  *replay(records: readonly LogRecord[]): Work<Chain> {
    for (const { change } of records as readonly { change: Change }[])
      yield* this.publish(yield* this.draft(change), change);
    return this;
  }
}
