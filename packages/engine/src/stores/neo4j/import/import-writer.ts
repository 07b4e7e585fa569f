import { serverError } from "../../../connections/failures.ts";
import type { CypherStatement } from "../cypher.ts";
import type { ImportToken } from "../layout.ts";
import type { Neo4jSession } from "../neo4j-session.ts";

/** The transactions of one import. Each locks the marker and checks its tag, so an import that is replaced writes no more. */
export class ImportWriter {
  constructor(
    readonly session: Neo4jSession,
    readonly seal: ImportToken,
    private readonly signal?: AbortSignal,
  ) {}

  /** `body` may use `marker`, and returns one value. */
  async write<T>(body: string, values: CypherStatement["values"] = {}): Promise<T> {
    this.signal?.throwIfAborted();
    const text = `MATCH (marker) WHERE id(marker) = $node AND marker.tag IS NOT NULL
SET marker.tag = marker.tag WITH marker WHERE marker.tag = $tag
CALL { WITH marker ${body} AS result } RETURN result`;
    const own = { node: BigInt(this.seal.node), tag: this.seal.tag };
    const results = await this.session.once<T>({ text, values: { ...values, ...own } }, "WRITE");
    if (results.length === 0) throw this.overtakenError();
    return results[0];
  }

  overtakenError(): Error {
    const problem = "another import of this graph, or of its types, has started meanwhile. Let it end, and try again.";
    return serverError("STORE_FAILED", this.session.address, problem);
  }
}
