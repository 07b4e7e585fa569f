import { type Route, type SubgraphStep, yieldOf } from "@hopgraph/gsl";
import { type Allocator, copyOf } from "../columns/column.ts";
import type { RowLists } from "../stores/store.ts";
import type { Numbering } from "./numbering.ts";
import type { Context, EdgeSlots, Operator, SubgraphEdges, VertexSlots } from "./operator.ts";

/** The edges that one hop drew over one relation. */
interface Drawn {
  /** The position of the first vertex that was expanded; the others follow it. */
  readonly first: number;
  readonly offsets: Int32Array;
  readonly neighbours: Int32Array;
  readonly edges?: Int32Array;
}

interface SeedEdges {
  readonly route: Route;
  readonly src: Int32Array;
  readonly dst: Int32Array;
}

/** Breadth first: each hop expands the vertices that the one before it added, so no vertex is expanded twice. */
export const subgraph: Operator<SubgraphStep> = async (step, context) => {
  const { reader, rng, scratch } = context;
  const numberings = step.types.map(context.numbering);
  const numberingOf = (type: string): Numbering => numberings[step.types.indexOf(type)];
  const seedEdges = addSeeds(step, context, numberingOf);

  /** For each type, where each hop's vertices begin. */
  const bounds = numberings.map(({ count }) => [0, count]);
  const drawn = step.relations.map((): Drawn[] => []);
  for (let hop = 0; hop < step.relations[0].fanouts.length; hop++) {
    for (const [r, { route, fanouts }] of step.relations.entries()) {
      const [first, end] = bounds[step.types.indexOf(route.from)].slice(hop);
      const vertices = numberingOf(route.from).members(first, end);
      const exclude = hop === 0 && seedEdges ? seedPartners(seedEdges, route, vertices) : undefined;
      const withEdges = context.edgesWithData.has(route.edge);
      const found = await reader.neighbours(
        {
          route,
          vertices,
          fanout: fanouts[hop],
          strategy: "random_without_replacement",
          fill: "ragged",
          exclude,
          withEdges,
          rng,
        },
        scratch,
      );
      const neighbours = scratch.make(Int32Array, found.vertices.length);
      numberingOf(route.to).add(found.vertices, neighbours);
      drawn[r].push({ first, offsets: found.offsets, neighbours, edges: found.edges });
    }
    for (const [t, { count }] of numberings.entries()) bounds[t].push(count);
  }

  const positions = (type: string, vertices: Int32Array): Int32Array =>
    vertices.map((vertex) => numberingOf(type).positionOf(vertex));
  return {
    kind: "subgraph",
    vertices: numberings.map((numbering, t) => ({
      index: copyOf(numbering.members(), scratch),
      perHop: bounds[t].slice(1).map((end, hop) => end - bounds[t][hop]),
    })),
    edges: drawn.map((hops) => joinHops(hops, scratch)),
    seedEdges:
      seedEdges &&
      concatenate(
        [positions(seedEdges.route.from, seedEdges.src), positions(seedEdges.route.to, seedEdges.dst)],
        scratch,
      ),
  };
};

function addSeeds(
  step: SubgraphStep,
  context: Context,
  numberingOf: (type: string) => Numbering,
): SeedEdges | undefined {
  const held = yieldOf(context.steps[step.input]);
  if (held.kind !== "edges") {
    numberingOf(step.types[0]).addSeeds((context.slots[step.input] as VertexSlots).index);
    return undefined;
  }
  const edges = context.slots[step.input] as EdgeSlots;
  const [src, dst] = [edges.src, edges.dst].map((ends) => ends.filter((_, i) => edges.index[i] >= 0));
  const unused = context.scratch.make(Int32Array, src.length);
  numberingOf(held.route.from).add(src, unused);
  numberingOf(held.route.to).add(dst, unused);
  return { route: held.route, src, dst };
}

/** For each of `vertices`, those that a seed edge joins it to in either direction: a model must not see its target. */
function seedPartners(seeds: SeedEdges, route: Route, vertices: Int32Array): RowLists | undefined {
  if (route.edge !== seeds.route.edge) return undefined;
  const partners = new Map(Array.from(vertices, (vertex): [number, number[]] => [vertex, []]));
  for (let i = 0; i < seeds.src.length; i++) {
    if (route.from === seeds.route.from) partners.get(seeds.src[i])?.push(seeds.dst[i]);
    if (route.from === seeds.route.to) partners.get(seeds.dst[i])?.push(seeds.src[i]);
  }
  const lists = [...partners.values()];
  const offsets = new Int32Array(lists.length + 1);
  for (const [row, list] of lists.entries()) offsets[row + 1] = offsets[row] + list.length;
  return { offsets, vertices: Int32Array.from(lists.flat()) };
}

function concatenate(parts: readonly Int32Array[], into: Allocator, spare = 0): Int32Array {
  const out = into.make(
    Int32Array,
    parts.reduce((sum, part) => sum + part.length, spare),
  );
  let at = 0;
  for (const part of parts) {
    out.set(part, at);
    at += part.length;
  }
  return out;
}

function joinHops(hops: readonly Drawn[], into: Allocator): SubgraphEdges {
  const perHop = hops.map(({ neighbours }) => neighbours.length);
  let at = perHop.reduce((sum, count) => sum + count);
  const edgeIndex = concatenate(
    hops.map(({ neighbours }) => neighbours),
    into,
    at,
  );
  for (const { first, offsets, neighbours } of hops) {
    writeRowNumbers(offsets, first, edgeIndex, at);
    at += neighbours.length;
  }
  return {
    edgeIndex,
    perHop,
    index:
      hops[0].edges &&
      concatenate(
        hops.flatMap(({ edges }) => edges ?? []),
        into,
      ),
  };
}

function writeRowNumbers(offsets: Int32Array, first: number, out: Int32Array, at: number): void {
  for (let row = 0, slot = at; row < offsets.length - 1; row++) {
    for (const end = at + offsets[row + 1]; slot < end; slot++) out[slot] = first + row;
  }
}
