import type { Address } from "../../connections/address.ts";
import type { GraphState } from "../../versions/chain.ts";
import type { Keeper } from "../external/remote-versions.ts";
import type { SaveOptions } from "../save-options.ts";

export type ImportOptions = Pick<SaveOptions, "replace" | "signal">;

/** A kind of database that can hold a graph. */
export interface DatabaseBackend {
  /** Reads the catalog and no rows. `cacheBytes` is for `newLocator`. */
  open(address: Address, cacheBytes: number): Promise<Keeper>;
  /** Stores a graph that has just been loaded or compacted. Until it has ended well, `open` must not find that graph. */
  save(address: Address, state: GraphState, options: ImportOptions): Promise<void>;
}
