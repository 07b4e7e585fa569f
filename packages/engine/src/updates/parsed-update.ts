import type { TableRef } from "@hopgraph/gsl";
import type { Column } from "../columns/column.ts";
import type { VocabularyTerm } from "../columns/vocabulary.ts";

/** In the order in which they take effect, each with the kind of table that it is for. */
export const ACTIONS = {
  removeEdges: "edges",
  removeNodes: "nodes",
  nodes: "nodes",
  setEdges: "edges",
  edges: "edges",
} as const satisfies Record<string, TableRef["of"]>;

export type UpdateAction = keyof typeof ACTIONS;

/** The rows of one file or list in an update. */
export interface UpdatePart {
  readonly action: UpdateAction;
  readonly type: string;
  readonly count: number;
  /** Named as a table's are. `id`, `src` and `dst` hold ids, not indices. */
  readonly columns: Readonly<Record<string, Column>>;
  /** What the codes of these rows stand for. */
  readonly vocabularies: Readonly<Record<string, readonly VocabularyTerm[]>>;
  /** For a column that only some rows give: 1 for each that does not. */
  readonly absent: Readonly<Record<string, Uint8Array>>;
}

/**
 * A parsed update, as the log stores it. It holds vertex ids and raw values, not indices and codes, so it means the
 * same to every copy of a version, however that copy numbers them.
 */
export interface ParsedUpdate {
  /** In the order of ACTIONS. */
  readonly parts: readonly UpdatePart[];
  readonly missing?: "error" | "skip";
  readonly unknownNodes?: "error" | "add" | "skip";
  /** A CRC-32 of the parts, from which the next stamp is made. */
  readonly checksum: number;
  readonly key?: string;
  /** With a key: a hash of the parts, which tells a retry from another update under the same key. */
  readonly digest?: string;
}

/** A row that is invalid for the graph. The reader of the update adds the file and line: see `UpdateReadResult`. */
export class InvalidUpdateRowError extends Error {
  constructor(
    readonly part: UpdatePart,
    readonly row: number,
    readonly column: string,
    message: string,
  ) {
    super(message);
  }
}
