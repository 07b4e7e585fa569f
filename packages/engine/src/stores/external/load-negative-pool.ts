import { type EdgeRoute, type FieldRef, type NegativeStep, reversed } from "@hopgraph/gsl";
import { columnKey, type FieldReader, fieldReader } from "../../sampling/conditions.ts";
import { buildNegativePool, type NegativePool } from "../../sampling/negative-pool.ts";
import { loadByIndex, loadVertexTimes } from "./load-table.ts";
import { mapChunks, type TableMembers } from "./members.ts";
import type { StoreClient } from "./store-client.ts";

/** What negatives are drawn from. Anything but a uniform draw takes a pass over one column of the vertices. */
export async function loadNegativePool(
  client: StoreClient,
  members: TableMembers,
  { type, route, strategy, has }: NegativeStep,
  isByTime: boolean,
  shared?: FieldRef,
): Promise<NegativePool> {
  const table = client.catalog.table({ of: "nodes", type });
  const all = await members.all(table);
  const allowed = has ? await members.passing(table, has) : all;
  const isMember = allowed && new Uint8Array(table.extent);
  if (isMember) for (const vertex of allowed) isMember[vertex] = 1;

  const weightsOf = {
    random: undefined,
    node_weight: (piece: Int32Array) => client.uncached.numbers(table, piece, "weight") as Promise<Float32Array>,
    in_degree: async (piece: Int32Array) => (await client.degrees(reversed(route as EdgeRoute), piece)).degrees,
  }[strategy];
  const weights = weightsOf && (await loadByIndex(table, allowed, weightsOf));
  const times = isByTime ? await loadVertexTimes(client, table, allowed) : undefined;

  const values: ReturnType<FieldReader["at"]>[] = [];
  if (shared)
    await mapChunks(all ?? table.extent, async (piece) => {
      const columns = await client.uncached.columns(table, piece, [columnKey(shared)]);
      const field = fieldReader({ columns, vocabularies: client.catalog.vocabularies(table) }, shared);
      for (let i = 0; i < piece.length; i++) values[piece[i]] = field.at(i);
    });
  return buildNegativePool(table.extent, {
    weights,
    times,
    isMember: isMember && ((vertex) => isMember[vertex] === 1),
    shared: shared && ((vertex) => values[vertex]),
  });
}
