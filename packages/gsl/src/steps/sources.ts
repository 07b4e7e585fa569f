import { flag, listOf, oneOf, optionsOf, positiveCount, refuse } from "../arguments.ts";
import { adjust, append, type CallRule, type Draft, stepOfKind } from "../draft.ts";
import { show } from "../errors.ts";
import type { SourceStep } from "../plan.ts";
import { edgeType, oneWay } from "../routes.ts";
import type { IdType, TableSchema } from "../schema.ts";

const DEFAULTS = { batch: 512, order: "stored" } as const;

export function splitOf(type: string, table: TableSchema, value: unknown): { split?: string } {
  if (value === undefined) return {};
  const splits = Object.keys(table.splits);
  if (splits.length === 0) refuse(`${show(type)} has no splits. Name its "split" column when you load it.`);
  return { split: oneOf(`split of ${show(type)},`, value, splits) };
}

/** Ids in the one form that a plan keeps, so that 7, 7n and "7" give equal plans. */
export function idsOf(idType: IdType, value: unknown): (number | string)[] {
  return listOf("ids", value).map((id) => {
    if (typeof id === "number" && !Number.isSafeInteger(id)) {
      refuse(`The id ${id} is not an exact integer. Give it as text or as a bigint.`);
    }
    if (typeof id !== "number" && typeof id !== "bigint" && typeof id !== "string") {
      refuse(`An id is an integer or text, got ${show(id)}.`);
    }
    const text = String(id);
    const isExact = idType === "int" && Number.isSafeInteger(Number(text)) && String(Number(text)) === text;
    return isExact ? Number(text) : text;
  });
}

function start(draft: Draft, step: SourceStep): Draft {
  if (draft.steps.length > 0) refuse(`${step.kind}() only starts a query, and a query has one source.`);
  return append(draft, step);
}

function sourceAt(draft: Draft, call: string): SourceStep {
  return stepOfKind(draft, ["V", "E"], `${call}() applies to the source. Put it straight after V() or E().`);
}

export const V: CallRule = {
  arity: 2,
  apply(draft, [name, options]) {
    const type = oneOf("vertex type", name, Object.keys(draft.schema.nodes));
    const table = draft.schema.nodes[type];
    const { split, ids } = optionsOf(options, ["split", "ids"]);
    if (split !== undefined && ids !== undefined) refuse('V() takes "split" or "ids", not both.');
    const seeds = ids === undefined ? splitOf(type, table, split) : { ids: idsOf(table.idType, ids) };
    return start(draft, { kind: "V", type, ...seeds, ...DEFAULTS });
  },
};

export const E: CallRule = {
  arity: 2,
  apply(draft, [name, options]) {
    const edge = edgeType(draft.schema, name);
    const { split, reverse } = optionsOf(options, ["split", "reverse"]);
    const route = oneWay(draft.schema, edge, flag("reverse", reverse) ? "in" : "out");
    return start(draft, { kind: "E", route, ...splitOf(edge, draft.schema.edges[edge], split), ...DEFAULTS });
  },
};

export const batch: CallRule = {
  arity: 1,
  apply: (draft, [size]) =>
    adjust(draft, "batch", { ...sourceAt(draft, "batch"), batch: positiveCount("batch size", size) }),
};

export const shuffle: CallRule = {
  arity: 1,
  apply(draft, [options]) {
    const traverse = flag("traverse", optionsOf(options, ["traverse"]).traverse, true);
    return adjust(draft, "shuffle", { ...sourceAt(draft, "shuffle"), order: traverse ? "shuffled" : "endless" });
  },
};
