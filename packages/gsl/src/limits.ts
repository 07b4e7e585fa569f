/** Each is far above real use, and low enough that a mistake is refused at once instead of exhausting memory. */
export const LIMITS = Object.freeze({
  /** Characters of GSL text. */
  textLength: 4_000_000,
  /** Brackets inside brackets in GSL text. */
  textDepth: 64,
  /** Steps in a plan, and hops in a subgraph. */
  steps: 256,
  /** Seeds in a batch, and neighbours in a row. */
  batchSize: 2 ** 24,
  /** Steps of one walk. */
  walkLength: 2 ** 16,
  /** Columns of one step of window aggregates. */
  windowColumns: 2 ** 14,
  /** Bytes of one batch. */
  batchBytes: 2 ** 31 - 1,
  /** Vertices of one type. */
  vertices: 2 ** 30,
  /** Edges of one type; an undirected one takes two 32-bit positions. */
  edges: 2 ** 30 - 1,
  /** Rows in one update, and edges that it removes. */
  updateRows: 2 ** 24 - 1,
});
