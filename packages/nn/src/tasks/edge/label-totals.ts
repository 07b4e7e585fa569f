// Running totals of encoded labels, a row for each vertex or pair, and the inputs that a network gets of them.

/** A mean counts as if it had this many more labels, all equal to the mean of the training set. */
export const SMOOTHING = 3;

/** Places among the inputs of `LabelTotals`. */
export const LABEL_COUNT = 1;
export const FIRST_MEAN = 2;

const logCount = (count: number): number => Math.log1p(count) / 2;
export const countOf = (input: number): number => Math.expm1(2 * input);

/**
 * How many edges a row has and how many of them show a label; the sum of those labels; and the sum of their residuals, which
 * are what the mean of each edge's other end does not explain.
 */
export class LabelTotals {
  readonly #values: Float64Array;
  readonly #stride: number;

  constructor(
    readonly rows: number,
    readonly width: number,
  ) {
    this.#stride = LabelTotals.sizeFor(width);
    this.#values = new Float64Array(rows * this.#stride);
  }

  /** How many inputs `write` gives. */
  static sizeFor(width: number): number {
    return 2 + 2 * width;
  }

  count(row: number): number {
    return this.#values[row * this.#stride + 1];
  }

  sum(row: number, column: number): number {
    return this.#values[row * this.#stride + 2 + column];
  }

  mean(row: number, column: number): number {
    return this.sum(row, column) / (this.count(row) + SMOOTHING);
  }

  addEdges(row: number, edges: number, labelled: number): void {
    this.#values[row * this.#stride] += edges;
    this.#values[row * this.#stride + 1] += labelled;
  }

  addLabel(row: number, column: number, value: number, residual: number): void {
    const at = row * this.#stride + 2 + column;
    this.#values[at] += value;
    this.#values[at + this.width] += residual;
  }

  /** A row that it lacks leaves zeros. */
  write(row: number, out: Float32Array, at: number): void {
    if (row < 0 || row >= this.rows) return;
    const values = this.#values;
    const start = row * this.#stride;
    const count = values[start + 1];
    out[at] = logCount(values[start]);
    out[at + 1] = logCount(count);
    for (let i = 2; i < this.#stride; i++) out[at + i] = values[start + i] / (count + SMOOTHING);
  }
}

/** What the last label, the last few, and the last twenty or so count for in a running mean. */
const RATES = [0.6, 0.2, 0.05];
/** In millionths of the time that the training edges span: how soon a label stops counting as news. */
const NEWS_SPAN = 5000;

/** The inputs of `RecentLabels` from here on are means of labels, and those before are ages and a count. */
export const FIRST_RECENT_MEAN = 3;

const logAge = (age: number): number => Math.log1p(age) / 8;

/** When a row's first and last labels came, how many came lately and their sum, and running means. Labels come in time order. */
export class RecentLabels {
  readonly #values: Float64Array;
  readonly #stride: number;

  constructor(
    readonly rows: number,
    readonly width: number,
    private readonly timeUnit: number,
  ) {
    this.#stride = RecentLabels.sizeFor(width);
    this.#values = new Float64Array(rows * this.#stride);
  }

  static sizeFor(width: number): number {
    return 3 + (1 + RATES.length) * width;
  }

  add(row: number, time: number, label: Float64Array): void {
    const { width } = this;
    const values = this.#values;
    const start = row * this.#stride;
    const isFirst = values[start + 2] === 0;
    const kept = isFirst ? 0 : this.#fading(time - values[start + 1]);
    if (isFirst) values[start] = time;
    values[start + 1] = time;
    values[start + 2] = kept * values[start + 2] + 1;
    for (let column = 0; column < width; column++) {
      let at = start + 3 + column;
      values[at] = kept * values[at] + label[column];
      for (const rate of RATES) {
        at += width;
        values[at] += rate * (label[column] - values[at]);
      }
    }
  }

  write(row: number, time: number, out: Float32Array, at: number): void {
    const values = this.#values;
    const start = row * this.#stride;
    if (row < 0 || row >= this.rows || values[start + 2] === 0) return;
    const kept = this.#fading(time - values[start + 1]);
    const news = kept * values[start + 2];
    out[at] = logAge((time - values[start]) / this.timeUnit);
    out[at + 1] = logAge((time - values[start + 1]) / this.timeUnit);
    out[at + 2] = logCount(news);
    for (let i = 3; i < this.#stride; i++)
      out[at + i] = i < 3 + this.width ? (kept * values[start + i]) / (news + 1) : values[start + i];
  }

  #fading(age: number): number {
    return Math.exp(-age / (this.timeUnit * NEWS_SPAN));
  }
}
