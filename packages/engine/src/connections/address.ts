import { choices, show } from "@hopgraph/gsl";
import { invalidArgument } from "../checks/errors.ts";

export type DatabaseKind = "postgres" | "neo4j" | "redis";

const SCHEMES: Readonly<Record<string, DatabaseKind>> = {
  postgres: "postgres",
  postgresql: "postgres",
  neo4j: "neo4j",
  "neo4j+s": "neo4j",
  "neo4j+ssc": "neo4j",
  bolt: "neo4j",
  "bolt+s": "neo4j",
  "bolt+ssc": "neo4j",
  redis: "redis",
  rediss: "redis",
};

const TIMEOUT_MS = 30_000;

/** A parsed database URL. Only `shown`, which has no credentials, may be printed or stored. */
export interface DatabaseAddress {
  readonly kind: DatabaseKind;
  readonly scheme: string;
  readonly user?: string;
  readonly password?: string;
  /** `host:port`, or several with commas between. */
  readonly hosts: string;
  /** Without its slash, and decoded. */
  readonly path: string;
  /** The query, without `timeout`. */
  readonly parameters: readonly (readonly [name: string, value: string])[];
  /** Milliseconds for which a server may be silent or away. */
  readonly timeout: number;
  readonly shown: string;
}

/** Whether a location is a URL, other than that of a file, or was meant as one and may hold a password. */
export function isUrl(location: string | URL): boolean {
  const [, scheme = "", slashes] = /^\s*([a-z][a-z\d+.-]+):(\/\/)?/i.exec(String(location)) ?? [];
  const name = scheme.toLowerCase();
  return name !== "file" && (slashes !== undefined || name === "jdbc" || Object.hasOwn(SCHEMES, name));
}

/** No message quotes the URL, since in one that is malformed any part may be the password. */
export function parseAddress(location: string | URL, timeout?: number): DatabaseAddress {
  const [, given = "", authority = "", path = "", query = "", rest = ""] =
    /^([^:]*):\/\/([^/?#]*)\/?([^?#]*)\??([^#]*)(.*)$/s.exec(String(location).trim()) ?? [];
  const scheme = given.toLowerCase();
  const error = (problem: string): Error => invalidArgument(`The ${scheme}:// URL ${problem}`);
  if (scheme === "")
    throw invalidArgument("A database's URL must have the form postgres://user:password@host:port/name.");
  if (!Object.hasOwn(SCHEMES, scheme)) throw error(`is not that of a store. ${choices(scheme, Object.keys(SCHEMES))}`);
  const escapeAdvice = "Percent-encode any of / ? # @ % in a password or parameter, as encodeURIComponent does.";
  const at = authority.lastIndexOf("@");
  const hosts = authority.slice(at + 1);
  const isHost = (host: string): boolean => /^(\[[\da-f:.]+\]|[^:[\]\s]*)(:\d{1,5})?$/i.test(host);
  if (rest !== "" || (path + query).includes("@")) throw error(`cannot be read. ${escapeAdvice}`);
  if (!hosts.split(",").every(isHost))
    throw error(`must have the form ${scheme}://user:password@host:port. ${escapeAdvice}`);
  const decoded = (text = ""): string | undefined => {
    try {
      return decodeURIComponent(text) || undefined;
    } catch {
      throw error(`has a % that starts no escape. ${escapeAdvice}`);
    }
  };
  const [, user, password] = /^([^:]*):?(.*)$/s.exec(authority.slice(0, Math.max(at, 0))) ?? [];
  const parameters = new URLSearchParams(query);
  const own = parameters.get("timeout");
  if (own !== null && !(Number(own) > 0)) throw error(`needs milliseconds as its "timeout", got ${show(own)}.`);
  return {
    kind: SCHEMES[scheme],
    scheme,
    user: decoded(user),
    password: decoded(password) ?? parameters.get("password") ?? undefined,
    hosts,
    path: decoded(path) ?? "",
    parameters: [...parameters].filter(([name]) => name !== "timeout" && name !== "password"),
    timeout: Math.min(timeout ?? Number(own ?? TIMEOUT_MS), 2 ** 30),
    shown: `${scheme}://${hosts}${path && `/${path}`}`,
  };
}

export const parameterOf = ({ parameters }: DatabaseAddress, name: string): string | undefined =>
  parameters.findLast(([own]) => own === name)?.[1];

/** Refuses a parameter that is not among `known`: a misspelt one would otherwise be ignored in silence. */
export function checkParameters({ parameters, shown }: DatabaseAddress, known: readonly string[]): void {
  const unknown = parameters.find(([name]) => !known.includes(name));
  if (!unknown) return;
  const message = `${shown}: unknown parameter ${show(unknown[0])}. ${choices(unknown[0], [...known, "timeout"])}`;
  throw invalidArgument(message);
}

/** The name under which a server holds the graph, so that it can hold several. */
export const graphName = (address: DatabaseAddress): string => parameterOf(address, "graph") || "hopgraph";

/** The parts of one of an address's hosts, such as `[::1]:7000`. */
export function endpointOf(text: string, defaultPort: number): { host: string; port: number } {
  const [, host, port] = /^\[?(.*?)\]?(?::(\d+))?$/.exec(text) as RegExpExecArray;
  return { host: host || "localhost", port: Number(port ?? defaultPort) };
}
