import { type Graph, graph, HopgraphError, type Id } from "@hopgraph/engine";
import { edgeList, type PairColumns } from "./link-pairs.ts";
import type { PairReadout } from "./pair-readout.ts";

/** The pairs of a table of source, destination, and the time or relation if the model reads one. */
export async function pairsIn(
  source: string,
  readout: PairReadout,
  g: Graph,
  signal?: AbortSignal,
): Promise<PairColumns> {
  const { isTemporal, relation } = readout.pairFields;
  const { edge, from, to } = readout.queries.route;
  const third = isTemporal ? { time: 2 } : relation && { attrs: { relation: { type: "string", column: 2 } } as const };

  async function read(format?: { header: boolean }): Promise<PairColumns> {
    const ends = graph().node(from, { idType: g.schema.nodes[from].idType });
    const both = from === to ? ends : ends.node(to, { idType: g.schema.nodes[to].idType });
    await using given = await both.edge(edge, { source, from, to, format, ...third }).load({ signal });
    return await edgeList(given, edge, relation && !isTemporal ? ["relation"] : []);
  }

  const list = await read().catch((error) => {
    if (!(error instanceof HopgraphError) || !error.message.includes("no column at position")) throw error;
    const columns = third ? `source, destination and ${isTemporal ? "time" : "relation"}` : "source and destination";
    throw new HopgraphError(error.code, `${source}: this model needs the columns ${columns}.`, { cause: error });
  });
  if ([from, to].some((type) => g.schema.nodes[type].idType === "int")) return list;

  // With text ids, the first row is taken for a header. It is a pair after all if the graph has both of its ids.
  const whole = await read({ header: false }).catch(() => signal?.throwIfAborted());
  if (!whole || whole.src.length === list.src.length) return list;
  const hasAll = async (type: string, ids: Id[]): Promise<boolean> => (await g.exists(type, ids)).every(Boolean);
  return (await hasAll(from, whole.src)) && (await hasAll(to, whole.dst)) ? whole : list;
}
