import { show } from "@hopgraph/gsl";
import { invalidArgument } from "../../../checks/errors.ts";
import { type DatabaseAddress, parseAddress } from "../../../connections/address.ts";
import { isParameter, OTHER_URL_PARAMETERS, PARAMETER_RULES } from "../../../connections/postgres/parameters.ts";
import { type PostgresAddress, resolveAddress } from "../../../connections/postgres/settings.ts";
import type { PostgresSource } from "../../options.ts";

/** A source, or only its database. */
export type PostgresPlace = { readonly [Key in keyof PostgresSource]?: PostgresSource[Key] };

export const isPostgresUrl = (value: unknown): boolean =>
  (typeof value === "string" || value instanceof URL) && /^\s*postgres(?:ql)?:\/\//i.test(String(value));

/** A source's URL is often the application's own, with parameters for its ORM or pool. Those get a note, and no error. */
function withoutForeignParameters(address: DatabaseAddress, notes: Set<string>): DatabaseAddress {
  const isUsed = ([name]: readonly string[]): boolean =>
    isParameter(name) ? !PARAMETER_RULES[name].isTuning : OTHER_URL_PARAMETERS.includes(name);
  for (const [name] of address.parameters.filter((parameter) => !isUsed(parameter)))
    notes.add(`${address.shown}: the parameter ${show(name)} has no effect. Check its spelling, or remove it.`);
  return { ...address, parameters: address.parameters.filter(isUsed) };
}

/** `name` is the source's name in messages. */
export function sourceAddress({ url, urlFrom = "" }: PostgresPlace, name: string, notes: Set<string>): PostgresAddress {
  const location = url ?? process.env[urlFrom] ?? "";
  if (isPostgresUrl(location)) return resolveAddress(withoutForeignParameters(parseAddress(location), notes));
  const problem = `the environment variable ${urlFrom} ${location ? "is not a PostgreSQL URL" : "is not set"}`;
  throw invalidArgument(`${name}: ${problem}. Set it to postgres://user:password@host/database.`);
}
