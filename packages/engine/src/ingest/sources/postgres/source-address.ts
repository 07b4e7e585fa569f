import { invalidArgument } from "../../../checks/errors.ts";
import { type DatabaseAddress, parseAddress } from "../../../connections/address.ts";
import type { PostgresSource } from "../../options.ts";

export const isPostgresUrl = (value: unknown): boolean =>
  (typeof value === "string" || value instanceof URL) && /^\s*postgres(?:ql)?:\/\//i.test(String(value));

/** `name` is the source's name in messages. */
export function sourceAddress({ url, urlFrom = "" }: PostgresSource, name: string): DatabaseAddress {
  const location = url ?? process.env[urlFrom] ?? "";
  if (isPostgresUrl(location)) return parseAddress(location);
  const problem = `the environment variable ${urlFrom} ${location ? "is not a PostgreSQL URL" : "is not set"}`;
  throw invalidArgument(`${name}: ${problem}. Set it to postgres://user:password@host/database.`);
}
