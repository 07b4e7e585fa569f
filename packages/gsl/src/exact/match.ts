import { isRecord, listOf, optionsOf, refuse } from "../arguments.ts";
import { HopgraphError, show } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import type { Route } from "../plan.ts";
import { edgeType, reversed, routesAcross } from "../routes.ts";
import type { Id, Schema } from "../schema.ts";
import { idsOf } from "../steps/sources.ts";
import type { Link, Pattern, Variable } from "./exact-plan.ts";

/** A variable, as in `"?s"`, or an id. An id that itself starts with a question mark is given as `{ id }`. */
export type Term = Id | { readonly id: Id };
export type Triple<E extends string = string> = readonly [source: Term, edge: E, destination: Term];

const isVariable = (term: unknown): term is string => typeof term === "string" && term.startsWith("?");

function idOf(schema: Schema, type: string, term: unknown): number | string {
  const { idType } = schema.nodes[type];
  const [id] = idsOf(idType, [isRecord(term) ? optionsOf(term, ["id"]).id : term]);
  if (idType === "text" || /^-?\d+$/.test(String(id))) return id;
  return refuse(`The ids of ${show(type)} are integers, and a variable starts with "?", got ${show(term)}.`);
}

/** Every way to give the variables of some triples vertices so that all their edges exist. */
export function matchOf(schema: Schema, given: unknown): Pattern {
  const triples = listOf("triples of match()", given);
  if (triples.length > LIMITS.steps)
    throw new HopgraphError("LIMIT_EXCEEDED", `match() has more than ${LIMITS.steps} triples, which is the limit.`);
  const variables: Variable[] = [];
  const named = new Map<string, number>();

  const fits = (term: unknown, type: string): boolean =>
    !isVariable(term) || !named.has(term) || variables[named.get(term) as number].type === type;

  function place(term: string, type: string): number {
    if (term === "?" || term === "?__proto__") refuse(`A variable needs a name, as in "?s", got ${show(term)}.`);
    if (!named.has(term)) named.set(term, variables.push({ name: term.slice(1), type, has: [] }) - 1);
    const at = named.get(term) as number;
    if (fits(term, type)) return at;
    return refuse(`${show(term)} would have to be both a ${variables[at].type} and a ${type}. Use two variables.`);
  }

  function anchor(constant: unknown, route: Route, term: string): Link[] {
    const at = place(term, route.to);
    const { anchors = [] } = variables[at];
    variables[at] = { ...variables[at], anchors: [...anchors, { route, id: idOf(schema, route.from, constant) }] };
    return [];
  }

  const links = triples.flatMap((triple): Link[] => {
    if (!Array.isArray(triple) || triple.length !== 3)
      refuse(`match() takes a list of triples, as in [["?s", "follows", 12]], and one is ${show(triple)}.`);
    const [source, edge, destination] = triple;
    const routes = routesAcross(schema, edgeType(schema, edge), "out");
    const route = routes.find(({ from, to }) => fits(source, from) && fits(destination, to)) ?? routes[0];
    if (isVariable(source) && isVariable(destination))
      return [{ from: place(source, route.from), to: place(destination, route.to), route, has: [] }];
    if (isVariable(source)) return anchor(destination, reversed(route), source);
    if (isVariable(destination)) return anchor(source, route, destination);
    return refuse(`Each triple needs a variable, such as "?s", and one has ${show(source)} and ${show(destination)}.`);
  });
  if (named.size === 0) refuse("match() needs at least one triple.");
  const outputs = [...named].map(([term, at]) => ({ alias: term.slice(1), of: "nodes", at, select: [] }) as const);
  return { kind: "pattern", variables, links, apart: [], distinct: true, outputs };
}
