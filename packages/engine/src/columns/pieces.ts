/** Rows, or edges, that pass between two steps at once. This bounds a query's memory. */
export const PIECE = 8192;

/** Cuts some rows into ranges whose degrees add up to a piece. A row that is longer has a range to itself. */
export function* piecesOf(degrees: Int32Array, piece = PIECE): Generator<[from: number, to: number, edges: number]> {
  for (let from = 0, to = 0; from < degrees.length; from = to) {
    let edges = degrees[to++];
    while (to < degrees.length && edges + degrees[to] <= piece) edges += degrees[to++];
    yield [from, to, edges];
  }
}
