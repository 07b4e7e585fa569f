/** What rounding lost when `a + b` gave `sum`. It is exact (Knuth's TwoSum). */
export function roundingError(a: number, b: number, sum: number): number {
  const part = sum - a;
  return a - (sum - part) + (b - part);
}

/** Doubles span 2,098 bits, and no two parts share a bit. */
const MOST_PARTS = 2100;

/**
 * A sum that is rounded only once, at the end, so the order of its terms changes no bit. It is Shewchuk's expansion sum
 * ("Adaptive Precision Floating-Point Arithmetic and Fast Robust Geometric Predicates", 1997).
 */
export class ExactSum {
  /** Smallest first. */
  readonly #parts = new Float64Array(MOST_PARTS);
  #count = 0;
  /** The infinite terms, and sums that overflowed. */
  #infinite = 0;

  clear(): this {
    this.#count = 0;
    this.#infinite = 0;
    return this;
  }

  add(term: number): void {
    const parts = this.#parts;
    let sum = term;
    let kept = 0;
    for (let i = 0; i < this.#count && Number.isFinite(sum); i++) {
      const next = sum + parts[i];
      const error = roundingError(sum, parts[i], next);
      if (error !== 0) parts[kept++] = error;
      sum = next;
    }
    if (Number.isFinite(sum)) {
      parts[kept] = sum;
      this.#count = kept + 1;
    } else {
      this.#infinite += sum;
      this.#count = 0;
    }
  }

  /** A product would round, but doubling does not. */
  addTimes(term: number, times: number): void {
    for (let left = times, doubled = term; left > 0; left >>>= 1, doubled *= 2) if (left & 1) this.add(doubled);
  }

  /** The double nearest to the sum. */
  get value(): number {
    if (this.#infinite !== 0) return this.#infinite;
    const parts = this.#parts;
    let left = this.#count;
    let sum = 0;
    let error = 0;
    while (left > 0 && error === 0) {
      const next = sum + parts[--left];
      error = roundingError(sum, parts[left], next);
      sum = next;
    }
    // A sum that fell exactly between two doubles was rounded to the even one, but smaller parts may tip it.
    const tips = left > 0 && Math.sign(parts[left - 1]) === Math.sign(error);
    return tips && sum + 2 * error - sum === 2 * error ? sum + 2 * error : sum;
  }
}
