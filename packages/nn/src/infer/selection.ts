import type { Graph, Id, Vertices } from "@hopgraph/engine";
import { type Plan, Query, show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";

/** Some vertices of a query's source type: the name of a split, or their ids. */
export type Selection = string | ArrayLike<Id>;

/** The seeds of a query in their stored order, many at a time, with no attributes but those of `select`. */
export async function* scanSeeds<Seeds = Vertices>(
  g: Graph,
  { plan }: Query,
  select: readonly string[] = [],
): AsyncGenerator<Seeds> {
  const untimed = { ...plan.steps[0], temporal: undefined, times: undefined };
  const steps = [{ ...untimed, batch: 1 << 16, order: "stored", alias: "seeds", select }];
  for await (using batch of g.dataset(new Query({ steps } as unknown as Plan, g.schema), { workers: 0 }))
    yield batch.get("seeds") as Seeds;
}

/** Reads a selection, a query's own seeds, or the whole type, in order. Rows for which `read` gives nothing are left out. */
export async function readVertices<Row>(
  g: Graph,
  type: string,
  selection: Selection | Query | undefined,
  read: (id: Id, batch: Vertices, row: number) => Row | undefined,
): Promise<Row[]> {
  if (selection !== undefined && typeof selection !== "string" && typeof selection !== "object")
    throw badArgument(`Expected the name of a split or a list of ids, got ${show(selection)}.`);
  const chosen = typeof selection === "string" ? { split: selection } : { ids: selection as ArrayLike<Id> };
  const query = selection instanceof Query ? selection : g.V(type, chosen).alias("v").values();
  const found: Row[] = [];
  for await (const vertices of scanSeeds(g, query)) {
    for (const [row, id] of vertices.ids.entries()) {
      const value = read(id as Id, vertices, row);
      if (value !== undefined) found.push(value);
    }
  }
  return found;
}

export function selectedIds(g: Graph, type: string, selection?: Selection | Query): Promise<Id[]> {
  return readVertices(g, type, selection, (id) => id);
}

/** Those of some ids that the graph has. */
export async function existingIds(g: Graph, type: string, ids: readonly Id[]): Promise<Id[]> {
  const has = await g.exists(type, ids);
  return ids.filter((_, i) => has[i]);
}

export function hasLabel({ label, numberLabel }: Pick<Vertices, "label" | "numberLabel">, row: number): boolean {
  if (!numberLabel)
    return label?.offsets ? label.offsets[row] < label.offsets[row + 1] : (label?.codes[row] ?? -1) >= 0;
  const { values, size } = numberLabel;
  for (let at = row * size; at < (row + 1) * size; at++) if (!Number.isNaN(values[at])) return true;
  return false;
}

/** Those that have a label. */
export function labelledIds(g: Graph, type: string, selection?: Selection | Query): Promise<Id[]> {
  return readVertices(g, type, selection, (id, rows, row) => (hasLabel(rows, row) ? id : undefined));
}
