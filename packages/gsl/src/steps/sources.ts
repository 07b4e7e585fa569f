import { booleanOption, givenSeeds, oneOf, optionsOf, positiveCount, positiveNumber, refuse } from "../arguments.ts";
import { appendStep, type CallRule, type PlanDraft, setOnce, stepOfKind } from "../draft.ts";
import { show } from "../errors.ts";
import { type SourceStep, type TemporalOptions, tablesOf } from "../plan.ts";
import { directedRoute, edgeType, routeFrom, vertexType } from "../routes.ts";
import { type Schema, type TableSchema, tableSchema } from "../schema.ts";
import { changesOf, VERTEX_CHANGE_KEYS } from "./changes.ts";

const DEFAULTS = { batch: 512, order: "stored" } as const;

export function splitOf(type: string, table: TableSchema, value: unknown): { split?: string } {
  if (value === undefined) return {};
  const splits = Object.keys(table.splits);
  if (splits.length === 0) refuse(`${show(type)} has no splits. Name its "split" column when you load it.`);
  return { split: oneOf(`split of ${show(type)},`, value, splits) };
}

function appendSource(draft: PlanDraft, step: SourceStep): PlanDraft {
  if (draft.steps.length > 0) refuse(`${step.kind}() only starts a query, and a query has one source.`);
  return appendStep(draft, step);
}

function sourceAt(draft: PlanDraft, call: string): SourceStep {
  return stepOfKind(draft, ["V", "E"], `${call}() applies to the source. Put it straight after V() or E().`);
}

export const V: CallRule = (draft, name, options) => {
  const { schema } = draft;
  const type = vertexType(schema, name);
  const table = schema.nodes[type];
  const given = optionsOf(options, ["split", "ids", "times", "sourcesOf", "destinationsOf", ...VERTEX_CHANGE_KEYS]);
  const { split, ids, times, sourcesOf, destinationsOf } = given;
  const changes = changesOf(schema, given);
  if (ids !== undefined || times !== undefined) {
    if ((split ?? sourcesOf ?? destinationsOf ?? given.since) !== undefined)
      refuse('V() takes "ids" or a way to choose its seeds, not both.');
    return appendSource(draft, { kind: "V", type, ...givenSeeds(schema, type, ids, times), ...DEFAULTS });
  }
  if (sourcesOf !== undefined && destinationsOf !== undefined)
    refuse('V() takes "sourcesOf" or "destinationsOf", not both.');
  const edge = sourcesOf ?? destinationsOf;
  const direction = sourcesOf === undefined ? "in" : "out";
  const ends = edge === undefined ? {} : { leaving: routeFrom(schema, type, edgeType(schema, edge), direction) };
  return appendSource(draft, { kind: "V", type, ...splitOf(type, table, split), ...ends, ...changes, ...DEFAULTS });
};

export const E: CallRule = (draft, name, options) => {
  const edge = edgeType(draft.schema, name);
  const { split, reverse, ...rest } = optionsOf(options, ["split", "reverse", "since", "replay"]);
  const route = directedRoute(draft.schema, edge, booleanOption("reverse", reverse) ? "in" : "out");
  const chosen = { ...splitOf(edge, draft.schema.edges[edge], split), ...changesOf(draft.schema, rest) };
  return appendSource(draft, { kind: "E", route, ...chosen, ...DEFAULTS });
};

export const batch: CallRule = (draft, size) =>
  setOnce(draft, "batch", { ...sourceAt(draft, "batch"), batch: positiveCount("batch size", size) });

export const shuffle: CallRule = (draft, options) => {
  const traverse = booleanOption("traverse", optionsOf(options, ["traverse"]).traverse, true);
  return setOnce(draft, "shuffle", { ...sourceAt(draft, "shuffle"), order: traverse ? "shuffled" : "endless" });
};

/** Called when a query is run and not when it is built, since the times may come with the request. */
export function checkSeedTimes(source: SourceStep, schema: Schema): void {
  const [table] = tablesOf(source);
  if (tableSchema(schema, table).timed || (source.kind === "V" && source.times)) return;
  const remedy = `Name its "time" column when you load it${source.kind === "V" ? ', or give "times" with the "ids"' : ""}.`;
  refuse(`temporal() needs a time for each seed, and ${show(table.type)} has none. ${remedy}`);
}

export const temporal: CallRule = (draft, options) => {
  const source = sourceAt(draft, "temporal");
  const { window, inclusive, nodes, ownEdges } = optionsOf(options, ["window", "inclusive", "nodes", "ownEdges"]);
  const span = window === undefined || window === Infinity ? {} : { window: positiveNumber("window", window) };
  const temporal: TemporalOptions = {
    ...span,
    inclusive: booleanOption("inclusive", inclusive),
    ...(booleanOption("nodes", nodes) && { nodes: true }),
    ...(booleanOption("ownEdges", ownEdges) && { ownEdges: true }),
  };
  if (temporal.ownEdges && source.kind !== "V")
    refuse('"ownEdges" shows the edges of a seed vertex, but these seeds are edges. Remove it, or start with V().');
  if (temporal.ownEdges && temporal.inclusive)
    refuse('"inclusive" shows every edge at the seed\'s time, and "ownEdges" only the seed\'s own. Remove one.');
  return setOnce(draft, "temporal", { ...source, temporal });
};
