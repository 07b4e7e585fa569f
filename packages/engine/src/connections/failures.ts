import { setTimeout as sleep } from "node:timers/promises";
import { type ErrorCode, HopgraphError, messageOf } from "@hopgraph/gsl";
import type { DatabaseAddress } from "./address.ts";

/** Whether a client's error may go away by itself, as while a server restarts. */
export type TransientErrorTest = (error: unknown) => boolean;

const NETWORK_CODES =
  /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)(UNREACH|DOWN)|ENOTFOUND|ENOENT|EAI_AGAIN)$/;

export const isNetworkError: TransientErrorTest = (error) =>
  NETWORK_CODES.test(String((error as NodeJS.ErrnoException)?.code));

/** An error about a server. It has no `cause`, since a client's errors may hold the password. */
export function serverError(code: ErrorCode, { shown, password }: DatabaseAddress, problem: string): HopgraphError {
  if (!password) return new HopgraphError(code, `${shown}: ${problem}`);
  return new HopgraphError(code, `${shown}: ${problem.split(new RegExp(wholeWord(password), "u")).join("***")}`);
}

/** Matches whole words only, so that a password such as "a" does not redact the whole message. */
const wholeWord = (text: string): string =>
  `(?<![\\p{L}\\d])${text.replace(/[$()*+./?[\\\]^{|}]/g, "\\$&")}(?![\\p{L}\\d])`;

/** Node gives an empty message when each address of a host has refused. */
const reasonOf = (error: unknown): string =>
  messageOf((error instanceof AggregateError && error.errors[0]) || error).replace(/\.?\s*$/, "");

/** Converts a client library's error to the one that users see. */
export function toStoreError(address: DatabaseAddress, error: unknown, isTransient: TransientErrorTest): unknown {
  if (error instanceof HopgraphError || (error as Error)?.name === "AbortError") return error;
  if (!isTransient(error)) return serverError("STORE_FAILED", address, `${reasonOf(error)}.`);
  const remedy = 'Check the address and that it is running, or raise "timeout".';
  return serverError("STORE_UNREACHABLE", address, `the server cannot be reached (${reasonOf(error)}). ${remedy}`);
}

/** Settles as `work` does, or rejects with ETIMEDOUT once `ms` have passed. */
export function withTimeout<T>(ms: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const late = Object.assign(new Error(`no answer in ${Math.round(ms)} ms`), { code: "ETIMEDOUT" });
    // The immediate lets an answer that arrived while this thread was busy be read first.
    const timer = setTimeout(() => setImmediate(() => reject(late)), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/**
 * Retries idempotent work after transient errors, with backoff, until the address's time-out. Each attempt is given the
 * milliseconds that remain.
 */
export async function withRetries<T>(
  address: DatabaseAddress,
  isTransient: TransientErrorTest,
  attempt: (ms: number) => Promise<T>,
): Promise<T> {
  const end = performance.now() + address.timeout;
  for (let pause = 10; ; pause = Math.min(2 * pause, 500)) {
    try {
      return await attempt(Math.max(end - performance.now(), 1));
    } catch (error) {
      if (error instanceof HopgraphError || !isTransient(error) || performance.now() + 2 * pause >= end)
        throw toStoreError(address, error, isTransient);
      await sleep(pause);
    }
  }
}

/** Imports an optional peer dependency. */
export async function importPeer<T>(name: string, store: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw cause;
    throw new HopgraphError("BACKEND_UNAVAILABLE", `${store} needs the package ${name}. Run: npm install ${name}`);
  }
}
