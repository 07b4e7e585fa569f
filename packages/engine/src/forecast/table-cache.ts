import {
  choices,
  HopgraphError,
  type RelationalSchema,
  type RelationalTable,
  type Schema,
  show,
  type TableRef,
} from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import type { TableReadSettings } from "../ingest/read-settings.ts";
import { scaleConflicts } from "../ingest/table-times.ts";
import type { GraphStore } from "../stores/store.ts";
import { holdsDates, MomentFormat } from "./moment-format.ts";
import { readRows, readVertices, type VertexRows } from "./read-rows.ts";
import { relationalTables } from "./relational-tables.ts";
import type { TableRows } from "./table-rows.ts";

/** What `make` gives for a key, made once. A failure is not kept, since a store may answer the next time. */
export function once<K, T>(cache: Map<K, Promise<T>>, key: K, make: () => Promise<T>): Promise<T> {
  const made =
    cache.get(key) ??
    make().catch((error) => {
      cache.delete(key);
      throw error;
    });
  cache.set(key, made);
  return made;
}

/** The tables of one version of a graph. Each is read when it is first needed. */
export class TableCache implements RelationalSchema {
  readonly schema: Schema;
  readonly tables: readonly RelationalTable[];
  readonly hasDates: boolean;
  readonly moments: MomentFormat;
  readonly #vertices = new Map<string, Promise<VertexRows>>();
  readonly #rows = new Map<RelationalTable, Promise<TableRows>>();

  constructor(private readonly store: GraphStore) {
    const { schema, readings } = store;
    this.schema = schema;
    this.tables = relationalTables(schema, readings);
    this.hasDates = holdsDates(schema, readings, this.tables);
    this.moments = new MomentFormat(this.hasDates);
  }

  table({ of, type }: TableRef): RelationalTable {
    const found = this.tables.find((table) => table.of === of && table.type === type);
    if (found) return found;
    const others = this.tables.filter((table) => table.of === of).map((table) => table.type);
    const kind = of === "nodes" ? "vertex" : "edge";
    throw new HopgraphError(
      "MODEL_MISMATCH",
      `This graph has no table of the ${kind} type ${show(type)}. ${choices(type, others)}`,
    );
  }

  async rows(ref: TableRef): Promise<TableRows> {
    const table = this.table(ref);
    const verticesOf = (type: string): Promise<VertexRows> =>
      once(this.#vertices, type, () => readVertices(this.store, type));
    return once(this.#rows, table, () => readRows(this.store, table, verticesOf));
  }

  readingOf({ of, type }: TableRef): TableReadSettings {
    return this.store.readings[of][type];
  }

  headerOf(table: TableRef): readonly string[] {
    return this.readingOf(table).header ?? [];
  }

  /** A forecast compares the times of all tables. */
  checkOneTimeScale(): void {
    const [conflict] = scaleConflicts(this.schema, this.store.readings);
    if (conflict) throw invalidData(conflict.message);
  }
}
