import { show } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import type { GraphInputLayout, MessageRelation, ModelInput, VertexGroup } from "../../models/model-input.ts";
import type { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import type { SubGraphTensors } from "../../tensors/sub-graph-tensors.ts";
import { inTwoGraphs, strayEdge } from "./graph-set.ts";

/** A query's subgraph, read as whole graphs. */
export interface GraphLayout {
  /** The graphs' own rows. */
  readonly graphs: VertexGroup;
  /** From members to graphs. */
  readonly memberships: readonly MessageRelation[];
  /** All the rest, which is what the layers read. */
  readonly members: GraphInputLayout;
}

export function graphLayoutOf({ views: [view] }: ModelInput): GraphLayout {
  const [type] = view.seeds;
  const memberships = view.links.filter(({ from, to }) => to === type && from !== type);
  if (view.form !== "subgraph" || memberships.length === 0)
    throw modelMismatch("A model for whole graphs needs a subgraph() of their members. graphTask() gives the query.");
  const isInside = ({ from, to }: MessageRelation): boolean => from !== type && to !== type;
  const seeds = [...new Set(memberships.map(({ from }) => from))];
  const parts = view.parts.filter(({ name }) => name !== type);
  return {
    graphs: view.parts.find(({ name }) => name === type) as VertexGroup,
    memberships,
    members: { ...view, parts, links: view.links.filter(isInside), seeds, outputsAllVertices: true },
  };
}

/** Refuses a batch in which graphs touch, since a graph's prediction would then depend on the others. */
export function checkGraphsApart({ graphs, memberships, members }: GraphLayout, input: SubGraphTensors): void {
  const idAt = (type: string, row: number): string => (input.nodes[type].ids as EmbeddingKeys).textAt(row);
  const graphsOf = new Map(members.seeds.map((type) => [type, new Int32Array(input.nodes[type].count).fill(-1)]));
  for (const { name, from } of memberships) {
    const { offsets, senders } = input.edges[name].block.links;
    const graphOf = graphsOf.get(from) as Int32Array;
    for (let graph = 0; graph + 1 < offsets.length; graph++) {
      for (let edge = offsets[graph]; edge < offsets[graph + 1]; edge++) {
        const member = senders[edge];
        const other = graphOf[member];
        if (other >= 0 && other !== graph)
          throw modelMismatch(
            inTwoGraphs(from, idAt(from, member), idAt(graphs.name, other), idAt(graphs.name, graph)),
          );
        graphOf[member] = graph;
      }
    }
  }
  for (const { name, from, to, routes } of members.links) {
    const ofSenders = graphsOf.get(from);
    const ofReceivers = graphsOf.get(to);
    if (!ofReceivers) throw modelMismatch(`Messages to ${show(to)}, which is no member, would pass between graphs.`);
    const { offsets, senders } = input.edges[name].block.links;
    for (let row = 0; ofSenders && row < ofReceivers.length; row++) {
      for (let edge = offsets[row]; edge < offsets[row + 1]; edge++) {
        if (ofSenders[senders[edge]] === ofReceivers[row]) continue;
        const ends = [idAt(to, row), idAt(from, senders[edge])];
        const own = [ofReceivers[row], ofSenders[senders[edge]]].map((at) =>
          at < 0 ? undefined : idAt(graphs.name, at),
        );
        throw modelMismatch(strayEdge(routes[0].edge, ends, own));
      }
    }
  }
}
