import type { EdgeRoute, FieldRef } from "../plan.ts";
import type { TableRef } from "../schema.ts";

// A graph, seen as the tables that it was made from.

/** A column that is neither a key nor the table's time. */
export interface RelationalColumn {
  /** As in the user's table. */
  readonly name: string;
  /** Where the graph has it: an attribute, or the `label` or `weight`. */
  readonly field: FieldRef;
  readonly kind: "number" | "date" | "category" | "list" | "vector";
}

/** A column that names a vertex. An edge type has two, and a vertex type one for each edge type that holds its key. */
export interface ForeignKey {
  readonly name: string;
  /** From the vertex that is named to the rows that name it. An edge type's rows are its edges, and otherwise its neighbours. */
  readonly route: EdgeRoute;
}

/** A vertex type, or an edge type that is not just a vertex type's key. */
export interface RelationalTable extends TableRef {
  /** Of its file or its table in SQL, or else of its type. */
  readonly name: string;
  /** Of a vertex type: the name of the column of its ids. */
  readonly id?: string;
  /** The name of the column of its times, if it has any. */
  readonly time?: string;
  readonly keys: readonly ForeignKey[];
  readonly columns: readonly RelationalColumn[];
}
