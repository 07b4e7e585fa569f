import type { DerivedIndexes } from "../indexes/derived-indexes.ts";
import { csrIndex, storedRoutes } from "../indexes/recipes.ts";

/** Replaying an update from the log costs about as much as this many of its rows, however few it has. */
const ROWS_PER_UPDATE = 64;

/** Less than this is not worth a compaction, however small the graph. */
const LEAST_ROWS = 1 << 16;

/**
 * Counts the rows changed since the last compaction. The next is due at a quarter of the graph's size, so its amortised
 * cost per row is constant; or sooner, if moved rows have used up a CSR's spare capacity.
 */
export class CompactionTrigger {
  #rows = 0;

  add(rows: number): void {
    this.#rows += rows + ROWS_PER_UPDATE;
  }

  isDue(derived: DerivedIndexes): boolean {
    const { nodes, edges } = derived.tables;
    const size = [...nodes.values(), ...edges.values()].reduce((sum, { baseRows }) => sum + baseRows, 0);
    if (this.#rows >= Math.max(LEAST_ROWS, size / 4)) return true;
    return [...edges].some(([type, { count, from, to }]) => {
      const vertices = derived.nodes(from).count + derived.nodes(to).count;
      return storedRoutes(derived, type).some((route) => {
        const entries = route.direction === "both" ? 2 * count : count;
        return (derived.peek(csrIndex(route))?.targets.length ?? 0) > 3 * entries + 4 * vertices + 16 * LEAST_ROWS;
      });
    });
  }
}
