import type { EdgeRows } from "./edge-table.ts";
import { rounded } from "./label-encoding.ts";
import { endRows, type LabelStatistics, roleRow, statisticsLayout, type VisibleLabels } from "./label-statistics.ts";
import { LabelTotals, SMOOTHING } from "./label-totals.ts";

/**
 * Without times: statistics of all the visible labels but those between an edge's own two vertices, in either direction, since
 * nothing tells a second row of one event from another event.
 */
export class OtherLabels implements LabelStatistics {
  readonly #ends: LabelTotals;
  readonly #pairs: LabelTotals;
  /** For each pair: its number of edges, and one of its rows. */
  readonly #edges: Int32Array;
  readonly #rows: Int32Array;
  /** For each pair, end and column. */
  readonly #residuals: Float64Array;

  constructor(private readonly visible: VisibleLabels) {
    const { table, design, values, isVisible } = visible;
    const { pairs, pairCount, src, dst } = table;
    const { width } = design;
    this.#ends = new LabelTotals(roleRow(table, table.extent, 0), width);
    this.#pairs = new LabelTotals(pairCount, width);
    this.#edges = new Int32Array(pairCount);
    this.#rows = new Int32Array(pairCount);
    this.#residuals = new Float64Array(2 * pairCount * width);
    for (let row = 0; row < pairs.length; row++) {
      this.#edges[pairs[row]]++;
      this.#rows[pairs[row]] = row;
      if (!isVisible[row]) continue;
      this.#pairs.addEdges(pairs[row], 0, 1);
      for (let column = 0; column < width; column++)
        this.#pairs.addLabel(pairs[row], column, values[row * width + column], 0);
    }
    for (let pair = 0; pair < pairCount; pair++) this.#add(pair, 1);
    for (let pair = 0; pair < pairCount; pair++) {
      const row = this.#rows[pair];
      // The other end of a loop is the vertex itself, whose mean holds the labels that it must not see.
      if (table.isOneType && src[row] === dst[row]) continue;
      const count = this.#pairs.count(pair);
      for (let end = 0; end < 2 && count > 0; end++) {
        const own = this.#endOf(row, end);
        const other = this.#endOf(row, 1 - end);
        for (let column = 0; column < width; column++) {
          const sum = this.#pairs.sum(pair, column);
          const expected = (this.#ends.sum(other, column) - sum) / (this.#ends.count(other) - count + SMOOTHING);
          const residual = rounded(sum - count * expected);
          this.#residuals[(2 * pair + end) * width + column] = residual;
          this.#ends.addLabel(own, column, 0, residual);
        }
      }
    }
  }

  of({ src, dst }: EdgeRows, rows: Int32Array): Float32Array {
    const { table, design } = this.visible;
    const { part, size } = statisticsLayout(design);
    const out = new Float32Array(rows.length * size);
    for (const [i, row] of rows.entries()) {
      const own = [table.pairOf(src[row], dst[row]), table.reverseOf(src[row], dst[row])];
      for (const pair of own) if (pair >= 0) this.#add(pair, -1);
      for (const [place, end] of endRows(this.visible, src[row], dst[row]).entries())
        this.#ends.write(end, out, i * size + place * part);
      for (const pair of own) if (pair >= 0) this.#add(pair, 1);
    }
    return out;
  }

  #endOf(row: number, end: number): number {
    const { table } = this.visible;
    return roleRow(table, end === 0 ? table.src[row] : table.dst[row], end);
  }

  /** Adds a pair's totals to those of its ends, or with a sign of -1 takes them away. */
  #add(pair: number, sign: number): void {
    const { width } = this.#ends;
    for (let end = 0; end < 2; end++) {
      const row = this.#endOf(this.#rows[pair], end);
      this.#ends.addEdges(row, sign * this.#edges[pair], sign * this.#pairs.count(pair));
      for (let column = 0; column < width; column++) {
        const residual = this.#residuals[(2 * pair + end) * width + column];
        this.#ends.addLabel(row, column, sign * this.#pairs.sum(pair, column), sign * residual);
      }
    }
  }
}
