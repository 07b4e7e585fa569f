import { type FieldRef, type NegativeStep, type Route, reversed } from "@hopgraph/gsl";
import { columnKey, type FieldValues, fieldValues } from "../../sampling/conditions.ts";
import { buildPool, type Pool } from "../../sampling/pool.ts";
import { inPieces, type Members } from "./members.ts";
import type { Remote } from "./remote.ts";

/** What negatives are drawn from. Anything but a uniform draw takes a pass over one column of the vertices. */
export async function remotePool(
  remote: Remote,
  members: Members,
  { type, route, strategy, has }: NegativeStep,
  shared?: FieldRef,
): Promise<Pool> {
  const table = remote.catalog.table({ of: "nodes", type });
  const all = await members.all(table);
  const allowed = has ? await members.passing(table, has) : all;
  const isMember = allowed && new Uint8Array(table.extent);
  if (isMember) for (const vertex of allowed) isMember[vertex] = 1;

  const weightsOf = {
    random: undefined,
    node_weight: (piece: Int32Array) => remote.uncached.numbers(table, piece, "weight") as Promise<Float32Array>,
    in_degree: async (piece: Int32Array) => (await remote.degrees(reversed(route as Route), piece)).degrees,
  }[strategy];
  const weights = weightsOf && new Float64Array(table.extent);
  if (weightsOf && weights)
    await inPieces(allowed ?? table.extent, async (piece) => {
      const own = await weightsOf(piece);
      for (let i = 0; i < piece.length; i++) weights[piece[i]] = own[i];
    });

  const values: ReturnType<FieldValues["at"]>[] = [];
  if (shared)
    await inPieces(all ?? table.extent, async (piece) => {
      const columns = await remote.uncached.columns(table, piece, [columnKey(shared)]);
      const field = fieldValues({ columns, vocabularies: remote.catalog.vocabularies(table) }, shared);
      for (let i = 0; i < piece.length; i++) values[piece[i]] = field.at(i);
    });
  return buildPool(
    table.extent,
    weights,
    isMember && ((vertex) => isMember[vertex] === 1),
    shared && ((vertex) => values[vertex]),
  );
}
