import { choices, show } from "@hopgraph/gsl";
import type { DatabaseAddress } from "../../../connections/address.ts";
import { serverError } from "../../../connections/failures.ts";
import { LABEL_TYPES } from "../../../ingest/check-manifest.ts";
import type { DiscoveredType } from "./discover-types.ts";
import type { PropertySummary } from "./property-summary.ts";

export const ROLES = ["id", "label", "split", "weight", "time"] as const;
export type PropertyRole = (typeof ROLES)[number];

/** The parameters that say how a database is to be read. */
export const MAPPING_PARAMETERS: readonly string[] = [...ROLES, "undirected", "labelType"];

/** What the URL asks for one type. */
export interface MappingOptions {
  /** The property of each role, or "" for none. */
  readonly roles: Partial<Record<PropertyRole, string>>;
  isUndirected?: boolean;
  labelType?: string;
}

/** An edge type can also be given by the name of its relationship type. */
const namesOf = ({ type, name = type }: DiscoveredType): string[] => [type, name];

/** `label=subject` is for every type that has such a property, and `label=Paper.subject`, which overrides it, for one. */
export function mappingOptionsOf(
  address: DatabaseAddress,
  types: ReadonlyMap<DiscoveredType, readonly PropertySummary[]>,
): Map<DiscoveredType, MappingOptions> {
  const mappings = new Map([...types.keys()].map((found): [DiscoveredType, MappingOptions] => [found, { roles: {} }]));
  const given = (parameter: string): string[] =>
    address.parameters.flatMap(([name, value]) => (name === parameter ? value : []));
  const refuse = (parameter: string, value: string, what: string, known: readonly string[]): never => {
    const problem = `${show(parameter)} names ${show(value)}, which is no ${what}.`;
    throw serverError("INVALID_ARGUMENT", address, `${problem} ${choices(value, [...new Set(known)])}`);
  };

  for (const role of ROLES) {
    const able = [...mappings].filter(([{ of }]) => role !== "id" || of === "nodes");
    const namesIn = (found: DiscoveredType): string[] => (types.get(found) ?? []).map(({ name }) => name);
    const prefixesOf = (found: DiscoveredType): string[] => namesOf(found).map((name) => `${name}.`);
    const used = new Set<string>();
    for (const [found, own] of able) {
      for (const prefix of ["", ...prefixesOf(found).reverse()]) {
        for (const value of given(role)) {
          const property = value.slice(prefix.length);
          if (!value.startsWith(prefix) || (property !== "" && !namesIn(found).includes(property))) continue;
          own.roles[role] = property;
          used.add(value);
        }
      }
    }
    for (const value of given(role).filter((own) => !used.has(own))) {
      const known = able.flatMap(([found]) =>
        namesIn(found).map((name) => (value.includes(".") ? `${found.type}.${name}` : name)),
      );
      refuse(role, value, role === "id" ? "property of a node" : "property", known);
    }
  }

  for (const value of given("labelType")) {
    if (!LABEL_TYPES.some((type) => type === value)) refuse("labelType", value, "type of label", LABEL_TYPES);
    for (const own of mappings.values()) own.labelType = value;
  }

  const edges = [...mappings].filter(([{ of }]) => of === "edges");
  for (const value of given("undirected")) {
    const named = edges.filter(([found]) => namesOf(found).includes(value));
    const known = edges.flatMap(([found]) => namesOf(found));
    if (named.length === 0) refuse("undirected", value, "relationship type", known);
    for (const [, own] of named) own.isUndirected = true;
  }
  return mappings;
}
