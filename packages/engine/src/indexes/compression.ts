import { checkKeys, checkOption, wholeNumber } from "../checks/check-options.ts";

/**
 * How `Graph.compress` chooses hubs and compressors.
 *
 * @example
 * await g.compress("follows", { threshold: 500 });
 */
export interface CompressionOptions {
  /** A vertex that at least this many edges reach is a hub. Default 100. */
  readonly threshold?: number;
  /** Whether a compressor is made only where it adds no edge. Default true. */
  readonly neverAdds?: boolean;
}

export type CompressionSettings = Required<CompressionOptions>;

export function compressionSettings(options: CompressionOptions): CompressionSettings {
  checkKeys(options, ["threshold", "neverAdds"]);
  const { threshold = 100, neverAdds = true } = options;
  checkOption("neverAdds", neverAdds, "true or false", typeof neverAdds === "boolean");
  return { threshold: wholeNumber("threshold", threshold, 1), neverAdds };
}

/**
 * What compression made of an edge type. An undirected edge between vertices of one type counts from both its ends.
 *
 * @example
 * const { edges, compressedEdges } = await g.compress("follows");
 */
export interface Compression {
  readonly hubs: number;
  readonly compressors: number;
  readonly edges: number;
  readonly compressedEdges: number;
}
