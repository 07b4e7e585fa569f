/** How many rows or edges one step of an exact query hands to the next at a time. This bounds its memory. */
export const PIECE = 8192;

type RowRange = [from: number, to: number, edges: number];

/** Splits rows into ranges of at most `piece` edges. A row with more gets a range of its own. */
export function* rangesByDegree(degrees: Int32Array, piece = PIECE): Generator<RowRange> {
  for (let from = 0, to = 0; from < degrees.length; from = to) {
    let edges = degrees[to++];
    while (to < degrees.length && edges + degrees[to] <= piece) edges += degrees[to++];
    yield [from, to, edges];
  }
}
