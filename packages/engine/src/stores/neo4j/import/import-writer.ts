import { serverError } from "../../../connections/failures.ts";
import type { Statement } from "../cypher.ts";
import type { Seal } from "../layout.ts";
import type { Neo4jLink } from "../neo4j-link.ts";

/** The transactions of one import. Each locks the marker and checks its tag, so an import that is replaced writes no more. */
export class ImportWriter {
  constructor(
    readonly link: Neo4jLink,
    readonly seal: Seal,
    private readonly signal?: AbortSignal,
  ) {}

  /** `body` may use `marker`, and returns one value. */
  async write<T>(body: string, values: Statement["values"] = {}): Promise<T> {
    this.signal?.throwIfAborted();
    const text = `MATCH (marker) WHERE id(marker) = $node AND marker.tag IS NOT NULL
SET marker.tag = marker.tag WITH marker WHERE marker.tag = $tag
CALL { WITH marker ${body} AS result } RETURN result`;
    const own = { node: BigInt(this.seal.node), tag: this.seal.tag };
    const results = await this.link.once<T>({ text, values: { ...values, ...own } }, "WRITE");
    if (results.length === 0) throw this.overtaken();
    return results[0];
  }

  overtaken(): Error {
    const problem = "another import of this graph, or of its types, has started meanwhile. Let it end, and try again.";
    return serverError("STORE_FAILED", this.link.address, problem);
  }
}
