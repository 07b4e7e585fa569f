import { HopgraphError, show } from "@hopgraph/gsl";

/** A number of bytes, or text such as `512MB`, `1.5 GiB` or `64m`. A unit without its B is binary, as in Docker and Java. */
export function parseByteCount(name: string, value: unknown, least: number): number {
  const [, digits, prefix = "", binary, b] =
    /^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?(b)?\s*$/i.exec(String(value)) ?? [];
  const scale = (b && !binary ? 1000 : 1024) ** (prefix ? "kmgt".indexOf(prefix.toLowerCase()) + 1 : 0);
  const bytes = typeof value === "number" ? value : Number(digits) * scale;
  if (bytes >= least && Number.isFinite(bytes)) return Math.floor(bytes);
  throw new HopgraphError(
    "INVALID_ARGUMENT",
    `${show(name)} must be at least ${least} bytes, or text such as "512MB", got ${show(value)}.`,
  );
}
