import { expect } from "vitest";

/** Each way to cross an edge of a `randomTimedGraph`. */
export function arcsOf({ edges, directed }, direction = "out") {
  return edges.flatMap(([src, dst, w, t], n) => {
    const [along, against] = [
      { from: src, to: dst, w, t, n },
      { from: dst, to: src, w, t, n },
    ];
    if (directed && direction !== "both") return [direction === "out" ? along : against];
    return src === dst ? [along] : [along, against];
  });
}

export const inOrder = (rows) => rows.map((row) => JSON.stringify(row, Object.keys(row).sort())).sort();

/** The query gives these rows and their count under each of its plans, and when the planner is left to choose. */
export async function expectRows(g, query, expected) {
  const plans = (await g.query(query).explain()).match(/^[* ] \d+: /gm).length;
  for (const plan of [undefined, ...Array(plans).keys()]) {
    expect(inOrder(await g.query(query, { plan }).rows())).toEqual(inOrder(expected));
    expect(await g.query(query.count(), { plan }).rows()).toEqual([{ count: expected.length }]);
  }
}
