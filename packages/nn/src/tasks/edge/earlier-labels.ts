import { type EdgeRows, positions } from "./edge-table.ts";
import { endRows, type LabelStatistics, roleRow, statisticsLayout, type VisibleLabels } from "./label-statistics.ts";
import { LabelTotals, RecentLabels } from "./label-totals.ts";

/** The totals of the edges before `next`. Their rows are those of the vertices, and then those of the pairs. */
interface SweepState {
  readonly totals: LabelTotals;
  readonly recent: RecentLabels;
  next: number;
}

/** With times: statistics of the visible labels that are strictly older than an edge, found by a sweep through time. */
export class EarlierLabels implements LabelStatistics {
  readonly #time: Float64Array;
  readonly #order: Int32Array;
  readonly #firstPair: number;
  readonly #label: Float64Array;
  /** It is kept, so that a request about the present need not sweep again. */
  #state: SweepState;

  constructor(
    private readonly visible: VisibleLabels,
    private readonly timeUnit: number,
  ) {
    const { table, design } = visible;
    const time = table.time as Float64Array;
    this.#time = time;
    this.#order = positions(table.length).sort((a, b) => time[a] - time[b] || a - b);
    this.#firstPair = roleRow(table, table.extent, 0);
    this.#label = new Float64Array(design.width);
    this.#state = this.#start();
  }

  of(edges: EdgeRows, rows: Int32Array): Float32Array {
    const { table, design } = this.visible;
    const { src, dst } = edges;
    const time = edges.time as Float64Array;
    const { part, size } = statisticsLayout(design);
    const out = new Float32Array(rows.length * size);
    for (const i of positions(rows.length).sort((a, b) => time[rows[a]] - time[rows[b]])) {
      const row = rows[i];
      const { totals, recent } = this.#before(time[row]);
      const ends = endRows(this.visible, src[row], dst[row]).map((end) => (end < this.#firstPair ? end : -1));
      const pairs = [table.pairOf(src[row], dst[row])];
      if (design.hasTwoRoles) pairs.push(table.reverseOf(src[row], dst[row]));
      for (const [place, own] of [
        ...ends,
        ...pairs.map((pair) => (pair < 0 ? -1 : this.#firstPair + pair)),
      ].entries()) {
        const at = i * size + place * part;
        totals.write(own, out, at);
        recent.write(own, time[row], out, at + LabelTotals.sizeFor(design.width));
      }
    }
    return out;
  }

  #start(): SweepState {
    const { table, design } = this.visible;
    const rows = this.#firstPair + table.pairCount;
    const recent = new RecentLabels(rows, design.width, this.timeUnit);
    return { totals: new LabelTotals(rows, design.width), recent, next: 0 };
  }

  #before(moment: number): SweepState {
    const order = this.#order;
    if (this.#state.next > 0 && this.#time[order[this.#state.next - 1]] >= moment) this.#state = this.#start();
    const state = this.#state;
    while (state.next < order.length && this.#time[order[state.next]] < moment) this.#add(order[state.next++]);
    return state;
  }

  #add(row: number): void {
    const { table, design, values, isVisible } = this.visible;
    const { totals, recent } = this.#state;
    const source = roleRow(table, table.src[row], 0);
    const destination = roleRow(table, table.dst[row], 1);
    const pair = this.#firstPair + table.pairs[row];
    const label = this.#label;
    for (let column = 0; column < design.width && isVisible[row]; column++) {
      const value = values[row * design.width + column];
      const ofSource = totals.mean(source, column);
      const ofDestination = totals.mean(destination, column);
      totals.addLabel(source, column, value, value - ofDestination);
      totals.addLabel(destination, column, value, value - ofSource);
      totals.addLabel(pair, column, value, value - ofSource - ofDestination);
      label[column] = value;
    }
    for (const own of [source, destination, pair]) {
      totals.addEdges(own, 1, isVisible[row]);
      if (isVisible[row]) recent.add(own, this.#time[row], label);
    }
  }
}
