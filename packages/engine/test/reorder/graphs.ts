import { runToEnd } from "../../src/async/time-slicer.ts";
import { DerivedIndexes } from "../../src/indexes/derived-indexes.ts";
import { checkManifest } from "../../src/ingest/check-manifest.ts";
import { loadGraph } from "../../src/ingest/load-graph.ts";
import { permutation } from "../../src/random/permutation.ts";
import { Rng } from "../../src/random/rng.ts";
import { parseOrder } from "../../src/reorder/ordering.ts";
import { reorderTables } from "../../src/reorder/reorder-tables.ts";
import { withSchema } from "../../src/tables/describe.ts";
import { newEdgeTable, newNodeTable, plainColumn } from "../../src/tables/tables.ts";

export const range = (count) => Array.from({ length: count }, (_, i) => i);

export async function loaded(manifest) {
  const { tables } = await loadGraph(checkManifest(manifest, "test"), ".", {});
  return new DerivedIndexes(tables, new Map());
}

export const inOrder = (derived, order) =>
  new DerivedIndexes(runToEnd(reorderTables(derived, parseOrder(order, derived.tables.schema))), new Map());

/** A graph without attributes. Each type has the ids 0 … count - 1, shuffled; an edge type is `[from, to, pairs, directed]`. */
export function bare(counts, edgeTypes) {
  const empty = { vocabularies: new Map(), attrs: {} };
  const places = {};
  const nodes = Object.entries(counts).map(([type, count]) => {
    places[type] = range(count).map(permutation(count, new Rng(7)));
    const values = new BigInt64Array(count);
    for (const [id, place] of places[type].entries()) values[place] = BigInt(id);
    return [type, newNodeTable({ ...empty, columns: new Map([["id", plainColumn(values)]]) })];
  });
  const edges = Object.entries(edgeTypes).map(([type, [from, to, pairs, directed = false]]) => {
    const [src, dst] = [from, to].map((end, i) => plainColumn(Int32Array.from(pairs, (pair) => places[end][pair[i]])));
    return [type, newEdgeTable({ ...empty, from, to, directed, columns: new Map(Object.entries({ src, dst })) })];
  });
  return new DerivedIndexes(
    withSchema({ version: 0, compactedAt: 0, nodes: new Map(nodes), edges: new Map(edges) }, []),
    new Map(),
  );
}

export const oneType = (count, pairs) => bare({ v: count }, { e: ["v", "v", pairs] });

/** The integer ids of a type, as stored. */
export const idsOf = (derived, type = "v") => Array.from(derived.nodes(type).columns.get("id").values, Number);

export const grid = (side) =>
  oneType(
    side * side,
    range(side * side).flatMap((i) => [
      ...(i % side < side - 1 ? [[i, i + 1]] : []),
      ...(i + side < side * side ? [[i, i + side]] : []),
    ]),
  );
