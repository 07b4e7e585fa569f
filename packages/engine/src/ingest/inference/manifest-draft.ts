import type { GraphManifest } from "../options.ts";

/** A table of a database, and the type that it became. */
export interface DraftedTable {
  /** As in SQL, or its file's name without extensions. */
  readonly name: string;
  readonly of: "nodes" | "edges";
  readonly type: string;
  /** How many were read. */
  readonly rows: number;
  /** Whether it may have more. */
  readonly isPartlyRead: boolean;
  /** The columns of its vertices' ids; none if its rows are numbered, or are edges. */
  readonly id: readonly string[];
  readonly time?: string;
  readonly keys: readonly {
    readonly columns: readonly string[];
    readonly table: string;
    readonly references: readonly string[];
  }[];
}

/**
 * A manifest to start from.
 *
 * @example
 * const { manifest, notes } = await draftManifest(["users.csv", "follows.csv"]);
 */
export interface ManifestDraft {
  readonly manifest: GraphManifest;
  /** Notes on what was guessed, and what was left out and why. */
  readonly notes: readonly string[];
  /** The task that its label is for, or `link` if it has none. */
  readonly task?: "node" | "edge" | "graph" | "link";
  /** Present for a database, or for files that make one. */
  readonly relational?: {
    readonly tables: readonly DraftedTable[];
    /** The first of `notes`: those on what only the user can decide. */
    readonly decisions: readonly string[];
    /** An example of a `PREDICT` question that these tables can answer. */
    readonly question?: string;
  };
}
