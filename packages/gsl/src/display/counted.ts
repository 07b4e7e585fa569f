import { withCommas } from "../batch-size.ts";

/** A count with its noun: "1 vertex", "2,708 vertices". */
export const counted = (count: number, one: string, many = one === "vertex" ? "vertices" : `${one}s`): string =>
  `${withCommas(count)} ${count === 1 ? one : many}`;
