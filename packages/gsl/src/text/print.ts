import type { Plan, Relation, Route, SourceStep, Step } from "../plan.ts";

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

function batching({ batch, order }: SourceStep): string {
  const shuffle = { stored: "", shuffled: call("shuffle"), endless: call("shuffle", { traverse: false }) };
  return call("batch", batch) + shuffle[order];
}

const way = ({ direction }: Route): string => (direction === "in" ? "in" : "out");

function edgeChoices(relations: readonly Relation[]): unknown {
  const chosen = [...new Set(relations.map(({ route }) => route.edge))].map((edge) => {
    const routes = relations.filter(({ route }) => route.edge === edge);
    const direction = routes.length > 1 ? "both" : routes[0].route.direction;
    return direction === "out" ? edge : { edge, direction };
  });
  return chosen.length === 1 ? chosen[0] : chosen;
}

function calls(step: Step): string {
  switch (step.kind) {
    case "V":
      return call("V", step.type, { split: step.split, ids: step.ids }) + batching(step);
    case "E":
      return (
        call("E", step.route.edge, { split: step.split, reverse: step.route.direction === "in" || undefined }) +
        batching(step)
      );
    case "hop":
      return (
        call(`${way(step.route)}V`, step.route.edge) +
        call("sample", step.fanout) +
        call("by", step.strategy) +
        callIf("aggregate", step.aggregate)
      );
    case "endpoint":
      return call(step.end === "src" ? "outV" : "inV");
    case "subgraph":
      return call("subgraph", edgeChoices(step.relations), step.relations[0].fanouts);
  }
}

/** GSL text that parses back to the same plan. */
export function printPlan({ steps }: Plan): string {
  const chain = (at: number): string => {
    const step = steps[at];
    const next = steps.flatMap((other, i) => ("input" in other && other.input === at ? [chain(i)] : []));
    const own = calls(step) + (step.select ? call("select", ...step.select) : "") + callIf("alias", step.alias);
    return own + (next.length > 1 ? `.each(x => [${next.map((branch) => `x${branch}`).join(", ")}])` : next.join(""));
  };
  return `g${chain(0)}.values()`;
}
