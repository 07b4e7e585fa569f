import { refuse } from "../arguments.ts";
import type { PlanDraft } from "../draft.ts";
import { show } from "../errors.ts";
import type { EdgeRoute, HasCondition, PlanStep, SourceStep, VertexSourceStep } from "../plan.ts";
import { checkReferences } from "../references.ts";
import type { GraphPattern, PatternEdge, PatternOutput, PatternVariable } from "./exact-plan.ts";

const SAMPLING_CALLS = ["batch", "shuffle", "temporal", "sample", "by", "pad", "aggregate"];
type ExactStep = Extract<PlanStep, { kind: "V" | "E" | "hop" | "endpoint" }>;
const SAMPLING_STEPS: Partial<Record<PlanStep["kind"], string>> = {
  negative: "Negatives",
  walk: "A random walk",
  subgraph: "A subgraph",
  window: "windowAggregate()",
} satisfies Record<Exclude<PlanStep, ExactStep>["kind"], string>;

/** Refuses whatever only sampling can do. */
export function checkExact({ steps, adjusted }: PlanDraft): void {
  const remedy = "Remove it, or end the chain with values() and sample it.";
  for (const [position, step] of steps.entries()) {
    if (step.kind in SAMPLING_STEPS) refuse(`${SAMPLING_STEPS[step.kind]} cannot be part of an exact query. ${remedy}`);
    const call = SAMPLING_CALLS.find((name) => adjusted[position].includes(name));
    if (call) refuse(`An exact query takes no ${call}(). ${remedy}`);
  }
  const source = steps[0] as SourceStep;
  if (source.kind === "V" && source.times) refuse('An exact query takes no "times". Use has("time", …) on its hops.');
  if (source.changes?.replay) refuse(`An exact query takes no "replay". ${remedy}`);
}

export function sourceVariable({ has = [], ...source }: VertexSourceStep): PatternVariable {
  const chooses = (source.ids ?? source.split ?? source.leaving ?? source.changes) !== undefined;
  return { name: source.alias ?? source.type, type: source.type, has, ...(chooses && { among: source }) };
}

/** The variable or link that a step holds. */
type PatternElement = Pick<PatternOutput, "of" | "at">;

const ordinal = (n: number): string =>
  `${n}${(Math.floor(n / 10) % 10 !== 1 && ["", "st", "nd", "rd"][n % 10]) || "th"}`;

class PatternBuilder {
  readonly variables: PatternVariable[] = [];
  readonly links: PatternEdge[] = [];
  readonly elements: PatternElement[] = [];
  readonly #aliases = new Map<number, string>();

  add(step: ExactStep): void {
    const element = this.#element(step);
    this.elements.push(element);
    if (element.of === "nodes" && step.alias) this.#aliases.set(element.at, step.alias);
  }

  /** A variable without an alias goes by its type, and by its place in the chain if that type comes more than once. */
  named(): PatternVariable[] {
    return this.variables.map((variable, at) => {
      const alike = this.variables.filter(({ type }) => type === variable.type);
      const name = alike.length > 1 ? `${ordinal(alike.indexOf(variable) + 1)} ${variable.type}` : variable.type;
      return { ...variable, name: this.#aliases.get(at) ?? name };
    });
  }

  /** The vertex that a step holds, or that its edge leads to. */
  vertexAt(position: number): number {
    const { of, at } = this.elements[position];
    return of === "nodes" ? at : this.links[at].to;
  }

  #element(step: ExactStep): PatternElement {
    if (step.kind === "V") return { of: "nodes", at: this.variables.push(sourceVariable(step)) - 1 };
    if (step.kind === "E") {
      this.links.push({ ...this.#link(this.#variable(step.route.from, []), step.route, []), among: step });
      return { of: "edges", at: 0 };
    }
    if (step.kind === "hop") {
      const link = this.#link(this.vertexAt(step.input), step.route, step.has ?? []);
      const at = this.links.push(link) - 1;
      return step.yields === "edges" ? { of: "edges", at } : { of: "nodes", at: link.to };
    }
    const at = this.links[this.elements[step.input].at][step.end === "src" ? "from" : "to"];
    this.variables[at] = { ...this.variables[at], has: [...this.variables[at].has, ...(step.has ?? [])] };
    return { of: "nodes", at };
  }

  #variable(type: string, has: readonly HasCondition[]): number {
    return this.variables.push({ name: type, type, has }) - 1;
  }

  #link(from: number, route: EdgeRoute, has: readonly HasCondition[]): PatternEdge {
    const [onVertex, onEdge] = ["nodes", "edges"].map((table) => has.filter(({ of }) => of === table));
    return { from, to: this.#variable(route.to, onVertex), route, has: onEdge };
  }
}

/** Columns are named `alias.field`, so an alias of that form could hide one. */
function checkColumns(steps: readonly PlanStep[]): void {
  const aliases = steps.flatMap(({ alias }) => alias ?? []);
  for (const alias of aliases) {
    const owner = aliases.find((other) => alias.startsWith(`${other}.`));
    if (owner) refuse(`The alias ${show(alias)} reads as a column of ${show(owner)}. Give it another name.`);
  }
}

/** Every path that a chain allows. Rows show its aliased steps or, if it has none, the one at which it stands. */
export function pathsOf(draft: PlanDraft): GraphPattern {
  checkExact(draft);
  const { steps } = draft;
  checkColumns(steps);
  const pattern = new PatternBuilder();
  for (const step of steps) pattern.add(step as ExactStep);

  const apart = steps.flatMap((step, position) => {
    if (step.kind !== "hop" || !step.filter) return [];
    checkReferences(steps, position);
    const others = step.filter.map((name) => steps.findIndex(({ alias }) => alias === name));
    return others.map((other) => [pattern.vertexAt(position), pattern.vertexAt(other)] as const);
  });
  const hasAliases = steps.some(({ alias }) => alias !== undefined);
  const outputs = steps.flatMap(({ alias, select }, position): PatternOutput[] => {
    if (hasAliases ? alias !== undefined : position === draft.at)
      return [{ alias, ...pattern.elements[position], select: select ?? [] }];
    if (select) refuse('select() shapes what a step returns, but this step is not returned. Give it an alias("name").');
    return [];
  });
  return { kind: "pattern", variables: pattern.named(), links: pattern.links, apart, distinct: false, outputs };
}
