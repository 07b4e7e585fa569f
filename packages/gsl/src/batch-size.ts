import { exceed } from "./arguments.ts";
import { LIMITS } from "./limits.ts";
import type { EdgeRoute, Fanout, Plan, PlanStep, SourceStep, SubgraphStep } from "./plan.ts";
import { tablesOf, widthOf, yieldOf } from "./plan.ts";
import { type AttrSchema, type Schema, type TableRef, tableSchema } from "./schema.ts";

/** The most that one step of a batch can hold. */
export interface StepSize {
  readonly slots: number;
  /** Subgraphs only. */
  readonly edges?: number;
  readonly bytes: number;
  /** Whether every full batch is this large, whatever the degrees that it meets. */
  readonly isFixed: boolean;
}

function seedCount(step: SourceStep, schema: Schema): number {
  if (step.order === "endless") return step.batch;
  const table = tableSchema(schema, tablesOf(step)[0]);
  const given = step.kind === "V" ? step.ids?.length : undefined;
  return Math.min(step.batch, given ?? (step.split === undefined ? table.count : (table.splits[step.split] ?? 0)));
}

function mostNeighbours(schema: Schema, { edge, direction }: EdgeRoute, fanout: Fanout): number {
  const { maxDegree, directed } = schema.edges[edge];
  const degree = direction === "both" ? maxDegree.out + (directed ? maxDegree.in : 0) : maxDegree[direction];
  return fanout === "all" ? degree : Math.min(degree, fanout);
}

/** `longest` is how many entries to allow for in a list. */
function rowBytes(schema: Schema, table: TableRef, step: PlanStep, longest: (attr: AttrSchema) => number): number {
  const { attrs } = tableSchema(schema, table);
  const selected = Object.entries(attrs).filter(([name]) => step.select?.includes(name) ?? true);
  const bytes = (attr: AttrSchema): number => {
    const lists = { tokens: 4 + 4 * longest(attr), multihot: 4 + 8 * longest(attr) };
    return { int: 8, float: 4, string: 4, vector: 4 * (attr.size ?? 1), ...lists }[attr.type];
  };
  return selected.reduce((sum, [, attr]) => sum + bytes(attr), 0);
}

/** A hop adds no more than its fan-outs allow, and a subgraph holds no more than the graph does. */
function subgraphCounts(
  step: SubgraphStep,
  seeds: number,
  ends: readonly string[],
  schema: Schema,
): { vertices: number[]; edges: number[] } {
  const copies = step.disjoint ? seeds : 1;
  const vertices = step.types.map((type) => seeds * ends.filter((end) => end === type).length);
  const edges = step.relations.map(() => 0);
  let frontier = [...vertices];
  for (let hop = 0; hop < step.relations[0].fanouts.length; hop++) {
    const reached = step.types.map(() => 0);
    for (const [r, { route, fanouts }] of step.relations.entries()) {
      const drawn = frontier[step.types.indexOf(route.from)] * mostNeighbours(schema, route, fanouts[hop]);
      edges[r] += drawn;
      reached[step.types.indexOf(route.to)] += drawn;
    }
    frontier = reached.map((count, t) => Math.min(count, copies * schema.nodes[step.types[t]].count));
    for (const [t, type] of step.types.entries()) {
      const most = seeds + copies * schema.nodes[type].count;
      vertices[t] = Math.max(vertices[t], Math.min(vertices[t] + frontier[t], most));
    }
  }
  const capped = step.relations.map(({ route }, r) => {
    const receivers = vertices[step.types.indexOf(route.from)];
    const most = step.induced ? receivers * mostNeighbours(schema, route, "all") : edges[r];
    return Math.min(most, (route.direction === "both" ? 2 : 1) * copies * schema.edges[route.edge].count);
  });
  return { vertices, edges: capped };
}

const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);

/**
 * The worst case of each step. Ids are counted as 8 bytes, and labels, weights and times not at all. With `fixedOnly`,
 * whatever depends on the data counts as nothing, and no statistic of the graph has to be computed.
 */
export function stepSizes({ steps }: Plan, schema: Schema, fixedOnly = false): StepSize[] {
  const longest = (attr: AttrSchema): number => (fixedOnly ? 0 : (attr.longest ?? 0));
  const sizes: StepSize[] = [];
  for (const step of steps) {
    const input = "input" in step ? sizes[step.input] : { slots: seedCount(step, schema), isFixed: true };
    const perRow = (table: TableRef): number => rowBytes(schema, table, step, longest);
    const isRagged = step.kind === "hop" && widthOf(step) === undefined;
    if (fixedOnly && (isRagged || step.kind === "subgraph")) {
      sizes.push({ slots: 0, bytes: 0, isFixed: false });
      continue;
    }
    if (step.kind === "subgraph") {
      const yielded = yieldOf(steps[step.input]);
      const pairs =
        step.negatives === undefined ? 0 : sizes[steps.findIndex(({ alias }) => alias === step.negatives)].slots;
      const ends = yielded.kind === "edges" ? [yielded.route.from, yielded.route.to] : [step.types[0]];
      const { vertices, edges } = subgraphCounts(step, input.slots + pairs, ends, schema);
      const bytes =
        sum(step.types.map((type, t) => vertices[t] * (16 + perRow({ of: "nodes", type })))) +
        sum(step.relations.map(({ route }, r) => edges[r] * (8 + perRow({ of: "edges", type: route.edge }))));
      sizes.push({ slots: sum(vertices), edges: sum(edges), bytes, isFixed: false });
      continue;
    }
    if (step.kind === "window") {
      const columns = step.windows.length * step.aggregates.length;
      sizes.push({ slots: input.slots, bytes: input.slots * (20 + 8 * columns), isFixed: input.isFixed });
      continue;
    }
    const slots = input.slots * (isRagged ? mostNeighbours(schema, step.route, step.fanout) : (widthOf(step) ?? 1));
    const rows = step.kind === "hop" && step.aggregate ? input.slots : slots;
    const attrBytes = yieldOf(step).kind === "metapath" ? 0 : rows * perRow(tablesOf(step)[0]);
    const bytes = step.alias === undefined ? 4 * slots : (yieldOf(step).kind === "edges" ? 20 : 12) * slots + attrBytes;
    sizes.push({ slots, bytes, isFixed: input.isFixed && !isRagged });
  }
  return sizes;
}

export const withCommas = (count: number): string => count.toLocaleString("en-US");

/** Refuses a plan whose fixed fan-outs alone pass the limit. Batches that grow with the data are checked as made. */
export function checkBatchSize(plan: Plan, schema: Schema): void {
  const fixed = stepSizes(plan, schema, true).filter(({ isFixed }) => isFixed);
  const bytes = sum(fixed.map((size) => size.bytes));
  if (bytes <= LIMITS.batchBytes) return;
  exceed(
    `In the worst case a batch of ${withCommas(fixed[0].slots)} seeds has ${withCommas(Math.max(...fixed.map(({ slots }) => slots)))} slots in one step and takes ${withCommas(bytes)} bytes; the limit is ${withCommas(LIMITS.batchBytes)} bytes. Lower the batch size or the fan-outs, or use subgraph(), which holds each vertex once.`,
  );
}
