import type { Direction, EdgeRoute, HopStep, NegativeStep, Plan, PlanStep, SourceStep, SubgraphStep } from "../plan.ts";
import type { Predicate } from "../predicates.ts";
import { fieldText, givenWindow } from "../window-names.ts";
import type { WindowStep } from "../window-plan.ts";

/** A value as GSL text. Options that are undefined are left out. */
function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  const key = (name: string): string => (/^[a-z]\w*$/i.test(name) && name !== "lambda" ? name : JSON.stringify(name));
  return `{${members.map(([name, member]) => `${key(name)}: ${literal(member)}`).join(", ")}}`;
}

function call(name: string, ...args: readonly unknown[]): string {
  const given = args.filter((arg) => arg !== undefined).map(literal);
  return `.${name}(${given.filter((text) => text !== "{}").join(", ")})`;
}

/** The call, if its argument is defined. */
const callIf = (name: string, arg: unknown): string => (arg === undefined ? "" : call(name, arg));

const unlessDefault = <T>(usual: T, value: T): T | undefined => (value === usual ? undefined : value);

function predicateText(predicate: Predicate): string {
  const operands = "parts" in predicate ? predicate.parts.map(predicateText) : predicate.values.map(literal);
  return `${predicate.op}(${predicate.op === "within" ? `[${operands.join(", ")}]` : operands.join(", ")})`;
}

function filterCalls({ has = [], filter = [] }: Pick<HopStep, "has" | "filter">): string {
  const tests = has.map(({ name, predicate }) => `.has(${literal(name)}, ${predicateText(predicate)})`);
  return [...tests, ...filter.map((alias) => call("filter", alias))].join("");
}

function sourceCalls(step: SourceStep): string {
  const shuffle = { stored: "", shuffled: call("shuffle"), endless: call("shuffle", { traverse: false }) };
  const temporal = step.temporal && { ...step.temporal, inclusive: step.temporal.inclusive || undefined };
  return filterCalls(step) + call("batch", step.batch) + shuffle[step.order] + callIf("temporal", temporal);
}

const directionPrefix = ({ direction }: EdgeRoute): string => (direction === "in" ? "in" : "out");

function edgeChoice(edge: string, direction: Direction): unknown {
  return direction === "out" ? edge : { edge, direction };
}

const changeOptions = ({ changes }: SourceStep): object => ({
  ...changes,
  over: changes?.over?.map(({ edge, direction }) => edgeChoice(edge, direction)),
});

const oneOrList = (items: readonly unknown[]): unknown => (items.length === 1 ? items[0] : items);

function subgraphCalls({ relations, strategy, induced, disjoint, distances, negatives }: SubgraphStep): string {
  const edges = [...new Set(relations.map(({ route }) => route.edge))].map((edge) => {
    const routes = relations.filter(({ route }) => route.edge === edge);
    return edgeChoice(edge, routes.length > 1 ? "both" : routes[0].route.direction);
  });
  const areAlike = relations.every(({ fanouts }) => fanouts.join() === relations[0].fanouts.join());
  const fanouts = areAlike
    ? relations[0].fanouts
    : Object.fromEntries(relations.map(({ name, fanouts }) => [name, fanouts]));
  const options = {
    induced: induced || undefined,
    disjoint: disjoint || undefined,
    distances: distances || undefined,
    negatives,
  };
  const by = callIf("by", unlessDefault("random_without_replacement", strategy));
  return call("subgraph", oneOrList(edges), fanouts, options) + by;
}

function negativeCalls(step: NegativeStep): string {
  const { route, where } = step;
  const share = where && Object.fromEntries(where.share.map(({ name, fraction }) => [name, fraction]));
  return (
    (route ? call(`${directionPrefix(route)}Neg`, route.edge) : call("neg", step.type)) +
    (call("sample", step.fanout) + call("by", step.strategy) + filterCalls(step)) +
    (where ? call("where", where.alias, { share, unique: where.unique }) : "")
  );
}

function windowCall(step: WindowStep): string {
  const edges = oneOrList(step.routes.map(({ edge, direction }) => edgeChoice(edge, direction)));
  const aggregates = step.aggregates.map(({ op, field, equals, as }) =>
    field || as ? { [op]: field ? fieldText(step.routes, field) : "*", equals, as } : op,
  );
  return call("windowAggregate", edges, { windows: step.windows.map((size) => givenWindow(step, size)), aggregates });
}

function calls(step: PlanStep): string {
  switch (step.kind) {
    case "V": {
      const { split, ids, times, leaving } = step;
      const ends = leaving && { [leaving.direction === "in" ? "destinationsOf" : "sourcesOf"]: leaving.edge };
      return call("V", step.type, { split, ids, times, ...ends, ...changeOptions(step) }) + sourceCalls(step);
    }
    case "E": {
      const reverse = step.route.direction === "in" || undefined;
      return call("E", step.route.edge, { split: step.split, reverse, ...step.changes }) + sourceCalls(step);
    }
    case "hop":
      return (
        call(`${directionPrefix(step.route)}${step.yields === "edges" ? "E" : "V"}`, step.route.edge) +
        (call("sample", step.fanout) + call("by", step.strategy) + callIf("pad", unlessDefault("mask", step.pad))) +
        (filterCalls(step) + callIf("aggregate", step.aggregate))
      );
    case "endpoint":
      return call(step.end === "src" ? "outV" : "inV");
    case "negative":
      return negativeCalls(step);
    case "walk": {
      const edges = oneOrList(step.routes.map(({ edge, direction }) => edgeChoice(edge, direction)));
      const options = { length: step.length, p: unlessDefault(1, step.p), q: unlessDefault(1, step.q) };
      return call("randomWalk", edges, options) + callIf("by", unlessDefault("random", step.strategy));
    }
    case "subgraph":
      return subgraphCalls(step);
    case "window":
      return windowCall(step);
  }
}

/** The calls that make one step, each with its leading dot. */
export function printStep(step: PlanStep): string {
  return calls(step) + (step.select ? call("select", ...step.select) : "") + callIf("alias", step.alias);
}

/** GSL text that parses back to the same plan. */
export function printPlan({ steps }: Plan): string {
  const chain = (at: number): string => {
    const next = steps.flatMap((other, i) => ("input" in other && other.input === at ? [chain(i)] : []));
    if (next.length < 2) return printStep(steps[at]) + next.join("");
    return `${printStep(steps[at])}.each(x => [${next.map((branch) => `x${branch}`).join(", ")}])`;
  };
  return `g${chain(0)}.values()`;
}
