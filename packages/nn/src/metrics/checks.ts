import { show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";

/** Refuses anything but an array or a typed array. Text has a length too, and would be read letter by letter. */
export function expectList(name: string, list: ArrayLike<unknown>): void {
  if (typeof list !== "object" || !Number.isInteger(list?.length))
    throw badArgument(`${name} must be an array or a typed array, got ${show(list)}.`);
}

export function expectSameRows(names: readonly [string, string], a: ArrayLike<unknown>, b: ArrayLike<unknown>): void {
  expectList(names[0], a);
  expectList(names[1], b);
  if (a.length !== b.length)
    throw badArgument(`${names[0]} has ${a.length} rows and ${names[1]} has ${b.length}. They must have as many.`);
}

/** Infinite scores have an order, and so pass. NaN has none. */
export function expectScores(name: string, scores: ArrayLike<number>): void {
  expectList(name, scores);
  for (let i = 0; i < scores.length; i++) {
    if (typeof scores[i] !== "number" || Number.isNaN(scores[i]))
      throw badArgument(`${name}[${i}] must be a number, got ${show(scores[i])}.`);
  }
}

/** Checks how many of the best are asked for. */
export function expectCutoff(k: number): void {
  if (!Number.isInteger(k) || k < 1) throw badArgument(`k must be a whole number of 1 or more, got ${show(k)}.`);
}

/** Checks a collection that will be iterated, and returns it. */
export function expectIterable<T>(name: string, items: Iterable<T>): Iterable<T> {
  if (typeof items === "object" && typeof items?.[Symbol.iterator] === "function") return items;
  throw badArgument(`${name} must be a list or a set, got ${show(items)}.`);
}
