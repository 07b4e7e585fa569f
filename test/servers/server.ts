import { randomBytes } from "node:crypto";

/** How to reach a server: plain data, which can go to a worker or a file. */
export interface ServerAccess {
  readonly url: string;
  /** As the server knows it; `url` has it percent-encoded. */
  readonly password: string;
  readonly tlsUrl?: string;
  /** The path of the server's self-signed certificate, for localhost and 127.0.0.1. */
  readonly ca?: string;
}

export interface Server extends Required<ServerAccess> {
  /** Ends the server and removes its files. */
  stop(): Promise<void>;
}

/** Settings of the server's own, which replace ours. */
export type Settings = Readonly<Record<string, string | number>>;

/** It has the characters that break a URL, and starts with a run that no encoding hides from a search for leaks. */
export const newPassword = (): string => `pw${randomBytes(8).toString("hex")}@/:#?%&+`;

export const urlOf = (scheme: string, user: string, password: string, port: number): string =>
  `${scheme}://${user}:${encodeURIComponent(password)}@127.0.0.1:${port}`;
