import { exceed, idsOf, isRecord, listOf, optionsOf, refuse } from "../arguments.ts";
import { show } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import type { EdgeRoute } from "../plan.ts";
import { edgeType, reversed, routesAcross } from "../routes.ts";
import type { Id, Schema } from "../schema.ts";
import type { GraphPattern, PatternEdge, PatternVariable } from "./exact-plan.ts";

/** A variable, as in `"?s"`, or an id. An id that itself starts with a question mark is given as `{ id }`. */
export type TripleTerm = Id | { readonly id: Id };
/** One edge of a pattern in `match`. */
export type MatchTriple<E extends string = string> = readonly [source: TripleTerm, edge: E, destination: TripleTerm];

const isVariable = (term: unknown): term is string => typeof term === "string" && term.startsWith("?");

const isInteger = (id: unknown): boolean => /^-?\d+$/.test(String(id));

function tripleOf(triple: unknown): MatchTriple {
  if (Array.isArray(triple) && triple.length === 3) return triple as unknown as MatchTriple;
  return refuse(`match() takes a list of triples, as in [["?s", "follows", 12]], and one is ${show(triple)}.`);
}

/**
 * The route of each triple. An undirected edge between two types can be read either way, so unambiguous triples fix the
 * types of their variables first, and any that is still ambiguous is read as declared.
 */
function routesOf(schema: Schema, triples: readonly MatchTriple[]): EdgeRoute[] {
  const types = new Map<TripleTerm, string>();
  const fits = (term: TripleTerm, type: string): boolean =>
    isVariable(term)
      ? (types.get(term) ?? type) === type
      : schema.nodes[type].idType === "text" || isInteger(isRecord(term) ? term.id : term);
  const ways = triples.map(([, edge]) => routesAcross(schema, edgeType(schema, edge), "out"));
  const fitting = (at: number): EdgeRoute[] =>
    ways[at].filter(({ from, to }) => fits(triples[at][0], from) && fits(triples[at][2], to));

  const routes: EdgeRoute[] = [];
  for (let open = [...triples.keys()]; open.length > 0; ) {
    const next = open.find((at) => fitting(at).length < 2) ?? open[0];
    routes[next] = fitting(next)[0] ?? ways[next][0];
    types.set(triples[next][0], routes[next].from).set(triples[next][2], routes[next].to);
    open = open.filter((at) => at !== next);
  }
  return routes;
}

function idOf(schema: Schema, type: string, term: unknown): number | string {
  const { idType } = schema.nodes[type];
  const [id] = idsOf(idType, [isRecord(term) ? optionsOf(term, ["id"]).id : term]);
  if (idType === "text" || isInteger(id)) return id;
  return refuse(`The ids of ${show(type)} are integers, and a variable starts with "?", got ${show(term)}.`);
}

/** Every way to give the variables of some triples vertices so that all their edges exist. */
export function matchOf(schema: Schema, given: unknown): GraphPattern {
  const triples = listOf("triples of match()", given).map(tripleOf);
  if (triples.length > LIMITS.steps) exceed(`match() has more than ${LIMITS.steps} triples, which is the limit.`);
  const variables: PatternVariable[] = [];
  const named = new Map<string, number>();

  function variableIndex(term: string, type: string): number {
    if (term === "?" || term === "?__proto__") refuse(`A variable needs a name, as in "?s", got ${show(term)}.`);
    if (!named.has(term)) named.set(term, variables.push({ name: term.slice(1), type, has: [] }) - 1);
    const at = named.get(term) as number;
    if (variables[at].type === type) return at;
    const both = `${show(variables[at].type)} and ${show(type)}`;
    return refuse(`${show(term)} would have to be of two types, ${both}. Use two variables.`);
  }

  function anchor(constant: unknown, route: EdgeRoute, term: string): PatternEdge[] {
    const at = variableIndex(term, route.to);
    const { anchors = [] } = variables[at];
    variables[at] = { ...variables[at], anchors: [...anchors, { route, id: idOf(schema, route.from, constant) }] };
    return [];
  }

  const routes = routesOf(schema, triples);
  const links = triples.flatMap(([source, , destination], at): PatternEdge[] => {
    const route = routes[at];
    if (isVariable(source) && isVariable(destination))
      return [{ from: variableIndex(source, route.from), to: variableIndex(destination, route.to), route, has: [] }];
    if (isVariable(source)) return anchor(destination, reversed(route), source);
    if (isVariable(destination)) return anchor(source, route, destination);
    return refuse(`Each triple needs a variable, such as "?s", and one has ${show(source)} and ${show(destination)}.`);
  });
  if (named.size === 0) refuse("match() needs at least one triple.");
  const outputs = [...named].map(([term, at]) => ({ alias: term.slice(1), of: "nodes", at, select: [] }) as const);
  return { kind: "pattern", variables, links, apart: [], distinct: true, outputs };
}
