import type { DatabaseAddress } from "../../connections/address.ts";
import type { GraphState } from "../../versions/versioned-graph.ts";
import type { OpenedStore } from "../external/external-versions.ts";
import type { SaveOptions } from "../save-options.ts";

export type ImportOptions = Pick<SaveOptions, "replace" | "signal">;

/** A kind of database that can hold a graph. */
export interface DatabaseBackend {
  /** Reads the catalog and no rows. `cacheBytes` is for `newLocator`. */
  open(address: DatabaseAddress, cacheBytes: number): Promise<OpenedStore>;
  /** Stores a graph that has just been loaded or compacted. Until it has ended well, `open` must not find that graph. */
  save(address: DatabaseAddress, state: GraphState, options: ImportOptions): Promise<void>;
}
