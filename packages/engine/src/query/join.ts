import type { EdgeSourceStep, GraphPattern } from "@hopgraph/gsl";
import { flagsOf, nonzero, pick, sum } from "../columns/array-ops.ts";
import { arange, repeatByOffsets } from "../columns/offsets.ts";
import { PIECE, rangesByDegree } from "../columns/pieces.ts";
import type { NeighbourLists } from "../sampling/requests.ts";
import type { QueryContext } from "./candidate-plan.ts";
import { type JoinStep, orient } from "./join-planner.ts";
import { sourceRows, type VertexSet } from "./vertex-set.ts";

/** Partial matches: a column of vertices for each variable, then a column of edges for each link. */
export interface VariableBindings {
  readonly count: number;
  readonly columns: readonly (Int32Array | undefined)[];
}

type CrossJoinStep = Extract<JoinStep, { kind: "cross" }>;

const rowsAt = ({ columns }: VariableBindings, rows: Int32Array): VariableBindings => ({
  count: rows.length,
  columns: columns.map((column) => column && pick(column, rows)),
});

const filterRows = (rows: VariableBindings, flags: Uint8Array | undefined): VariableBindings =>
  flags?.includes(0) ? rowsAt(rows, nonzero(flags)) : rows;

const columnOf = ({ columns }: VariableBindings, place: number): Int32Array => columns[place] as Int32Array;

/** Keeps each row's first edge to each neighbour. `marks` are zeros, and are left so. */
function distinctNeighbours({ offsets, vertices }: NeighbourLists, marks: Uint8Array): NeighbourLists {
  const kept = new Int32Array(offsets.length);
  for (let row = 0, to = 0; row < offsets.length - 1; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const vertex = vertices[at];
      vertices[to] = vertex;
      to += 1 - marks[vertex];
      marks[vertex] = 1;
    }
    kept[row + 1] = to;
    for (let at = kept[row]; at < to; at++) marks[vertices[at]] = 0;
  }
  return { offsets: kept, vertices: vertices.subarray(0, kept[offsets.length - 1]) };
}

/** Runs a pattern's join steps depth first and in chunks, so that each step holds at most one chunk. */
export class PatternJoin {
  readonly #marks = new Map<string, Uint8Array>();

  constructor(
    private readonly context: QueryContext,
    private readonly pattern: GraphPattern,
    private readonly sets: readonly VertexSet[],
    private readonly steps: readonly JoinStep[],
    private readonly actual: number[],
  ) {}

  async *run(at = 0, input: VariableBindings = this.#start()): AsyncGenerator<VariableBindings> {
    const step = this.steps[at];
    const isLast = at === this.steps.length - 1;
    const chunks = isLast && this.#isOnlyCounted(step) ? this.#count(step, input) : this.#apply(step, input);
    for await (const chunk of chunks) {
      const rows = this.pattern.apart.reduce((left, pair) => this.#apart(left, input, pair), chunk);
      this.actual[at] += rows.count;
      if (rows.count === 0) continue;
      if (isLast) yield rows;
      else yield* this.run(at + 1, rows);
    }
  }

  #start(): VariableBindings {
    const { variables, links } = this.pattern;
    return { count: 1, columns: [...variables, ...links].map(() => undefined) };
  }

  #apply(step: JoinStep, input: VariableBindings): AsyncGenerator<VariableBindings> {
    switch (step.kind) {
      case "scan":
        return this.#scan(step.variable, input);
      case "edges":
        return this.#edges(step.link, input);
      case "cross":
        return this.#cross(step.link, step.isReversed, input);
      case "check":
        return this.#check(step.link, input);
    }
  }

  /** Filters on two variables that must differ, in the step that binds the second. */
  #apart(rows: VariableBindings, before: VariableBindings, pair: readonly number[]): VariableBindings {
    const [a, b] = pair.map((place) => rows.columns[place]);
    if (!a || !b || pair.every((place) => before.columns[place])) return rows;
    const differ = flagsOf(a, (vertex, row) => vertex !== b[row]);
    return filterRows(rows, differ);
  }

  async *#scan(variable: number, input: VariableBindings): AsyncGenerator<VariableBindings> {
    const all = await this.sets[variable].list();
    for (let first = 0; first < input.count * all.length; first += PIECE) {
      const positions = arange(Math.min(PIECE, input.count * all.length - first));
      await this.context.budget.spend(positions.length);
      if (!input.columns.some(Boolean)) {
        yield { count: positions.length, columns: input.columns.with(variable, all.subarray(first, first + PIECE)) };
        continue;
      }
      const rows = positions.map((i) => Math.floor((first + i) / all.length));
      const { count, columns } = rowsAt(input, rows);
      const own = positions.map((i) => all[(first + i) % all.length]);
      yield { count, columns: columns.with(variable, own) };
    }
  }

  async *#edges(at: number, input: VariableBindings): AsyncGenerator<VariableBindings> {
    const { store, budget } = this.context;
    const { from, to, route, among } = this.pattern.links[at];
    const all = await sourceRows(store, among as EdgeSourceStep);
    for (let first = 0; first < all.length; first += PIECE) {
      const edges = all.subarray(first, first + PIECE);
      await budget.spend(edges.length);
      const { src, dst } = await store.lookups.ends(route.edge, edges);
      const isReversed = route.direction === "in";
      const withEnds = input.columns.with(from, isReversed ? dst : src).with(to, isReversed ? src : dst);
      const columns = withEnds.with(this.#placeOf(at), edges);
      let rows: VariableBindings = { count: edges.length, columns };
      for (const end of [from, to]) rows = filterRows(rows, await this.sets[end].test(columnOf(rows, end)));
      yield rows;
    }
  }

  async *#cross(at: number, isReversed: boolean, input: VariableBindings): AsyncGenerator<VariableBindings> {
    const { store, budget } = this.context;
    const { distinct, outputs, links } = this.pattern;
    const link = links[at];
    const { route, near, far } = orient(link, isReversed);
    const isShown = outputs.some((output) => output.of === "edges" && output.at === at);
    const wanted = isShown || link.has.length > 0 ? "edges" : distinct ? "matches" : "neighbours";
    const table = { of: "edges", type: route.edge } as const;
    const vertices = columnOf(input, near);
    const positions = arange(input.count);
    for (const [from, to, total] of rangesByDegree(await store.degrees(route, vertices))) {
      await budget.spend(total + to - from);
      const listed = await store.lookups.listed(route, vertices.subarray(from, to), wanted);
      const kept = distinct ? distinctNeighbours(listed, this.#marksFor(route.to)) : listed;
      const { offsets, vertices: reached, edges } = kept;
      const parents = repeatByOffsets(positions.subarray(from, to), offsets);
      for (let first = 0; first < reached.length; first += PIECE) {
        // The tests come before the earlier columns are copied, so only what passes is.
        const columns = [parents, reached, edges].map((column) => column?.subarray(first, first + PIECE));
        let found: VariableBindings = { count: Math.min(PIECE, reached.length - first), columns };
        if (link.has.length > 0)
          found = filterRows(found, await store.lookups.passing(table, columnOf(found, 2), link.has));
        found = filterRows(found, await this.sets[far].test(columnOf(found, 1)));
        const { count, columns: earlier } = rowsAt(input, columnOf(found, 0));
        const edge = isShown ? found.columns[2] : undefined;
        yield { count, columns: earlier.with(far, found.columns[1]).with(this.#placeOf(at), edge) };
      }
    }
  }

  async *#check(at: number, input: VariableBindings): AsyncGenerator<VariableBindings> {
    const { from, to, route } = this.pattern.links[at];
    const { store, budget } = this.context;
    await budget.spend(input.count);
    yield filterRows(input, await store.lookups.adjacent(route, columnOf(input, from), columnOf(input, to)));
  }

  /** Whether the last step keeps every edge, so that summing degrees counts its rows. */
  #isOnlyCounted(step: JoinStep): step is CrossJoinStep {
    if (!this.context.counts || step.kind !== "cross" || this.pattern.distinct) return false;
    const link = this.pattern.links[step.link];
    const { far } = orient(link, step.isReversed);
    return link.has.length === 0 && this.sets[far].isWhole && !this.pattern.apart.flat().includes(far);
  }

  async *#count({ link: at, isReversed }: CrossJoinStep, input: VariableBindings): AsyncGenerator<VariableBindings> {
    const { route, near } = orient(this.pattern.links[at], isReversed);
    await this.context.budget.spend(input.count);
    const degrees = await this.context.store.degrees(route, columnOf(input, near));
    yield { count: sum(degrees), columns: [] };
  }

  #placeOf(link: number): number {
    return this.pattern.variables.length + link;
  }

  #marksFor(type: string): Uint8Array {
    const marks = this.#marks.get(type) ?? new Uint8Array(this.context.store.lookups.extent(type));
    this.#marks.set(type, marks);
    return marks;
  }
}
