import type { Awaitable } from "../async/awaitable.ts";
import type { TextEncoders } from "../ingest/text/text-encoders.ts";
import type { Update, UpdateResult } from "../updates/options.ts";
import type { GraphState } from "../versions/versioned-graph.ts";
import type { GraphStore } from "./store.ts";

/** The successive versions of an open graph. */
export interface GraphVersions {
  readonly newest: GraphStore;
  /** Absent in a view, which is pinned to one version. */
  readonly history?: GraphWriter;
  /** A checksum that tells this version from another graph's of the same number. Undefined if it is not known. */
  stampAt(version: number): number | undefined;
  close(): Awaitable<void>;
}

/** Makes new versions and persists them. Calls take effect in the order in which they are made. */
export interface GraphWriter {
  update(update: Update, encoders: TextEncoders): Promise<UpdateResult>;
  /** Runs work on the newest version while no update does, so that the next version inherits what it builds. */
  betweenUpdates<T>(work: (newest: GraphStore) => Awaitable<T>): Promise<T>;
  compact(): Promise<void>;
  /** Waits for a compaction that began by itself, and gives the note on its failure if it failed. */
  compactionFailure?(): Promise<string | undefined>;
  refresh(): Promise<void>;
  /** Runs work that stores the newest version elsewhere. */
  save(work: (graph: StorableGraph) => Promise<void>): Promise<void>;
}

/** A view that has one version for as long as it is open. */
export function pinnedVersion(store: GraphStore, of: GraphVersions): GraphVersions {
  const view = {
    newest: store,
    stampAt: (version: number) => of.stampAt(version),
    close(): void {
      view.newest = undefined as never;
    },
  };
  return view;
}

/** What `save` needs of an open graph. */
export interface StorableGraph {
  /** The real path of the folder that it came from. */
  readonly folder?: string;
  /** The newest version in memory, as if it had just been compacted. */
  loadCompacted(signal?: AbortSignal): Promise<GraphState>;
}
