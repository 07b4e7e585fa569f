import type { Loaded, Row } from "./data-sets.ts";
import type { Question, Test } from "./workload.ts";

function passes(row: Row, test?: Test): boolean {
  if (!test) return true;
  const value = row[test.field];
  return test.op === "eq" ? value === test.value : test.op === "lte" ? value <= test.value : value >= test.value;
}

/** It has no planner, so it is told, outside its time, at which of the stops to start: the one that the fewest pass. */
function paths({ nodes, graphology: g }: Loaded, { stops, hops }: Extract<Question, { kind: "path" }>): () => number {
  const sizes = stops.map(({ type, test }) => nodes[type].filter((row) => passes(row, test)).length);
  const first = sizes.indexOf(Math.min(...sizes));
  const order = [...stops.keys()].filter((i) => i !== first).sort((a, b) => Math.abs(a - first) - Math.abs(b - first));
  const { type, test } = stops[first];
  return () => {
    const [rows, keys]: [string[][], string[]] = [[], []];
    function extend(done: number): void {
      if (done === order.length) return void rows.push([...keys]);
      const at = order[done];
      const [near, hop] = at > first ? [keys[at - 1], hops[at - 1]] : [keys[at + 1], hops[at]];
      const isOut = (hop.way === "out") === at > first;
      g[isOut ? "forEachOutEdge" : "forEachInEdge"](near, (_, edge, source, target, sourceRow, targetRow) => {
        if (edge.type !== hop.edge || !passes(edge, hop.test) || !passes(isOut ? targetRow : sourceRow, stops[at].test))
          return;
        keys[at] = isOut ? target : source;
        extend(done + 1);
      });
    }
    const isById = test?.field === "id" && test.op === "eq";
    for (const id of isById ? [test.value] : nodes[type].filter((row) => passes(row, test)).map((row) => row.id)) {
      keys[first] = `${type}:${id}`;
      extend(0);
    }
    return rows.length;
  };
}

function search({ graphology: g }: Loaded, question: Exclude<Question, { kind: "path" }>): number {
  const [root, target] = [`v:${question.root}`, question.kind === "reach" ? `v:${question.target}` : ""];
  const found = new Map([[root, { depth: 0, parents: [] as string[] }]]);
  for (const [key, { depth }] of found) {
    if (depth === question.depth || depth === found.get(target)?.depth) break;
    g.forEachOutNeighbor(key, (next) => {
      const known = found.get(next);
      if (!known) found.set(next, { depth: depth + 1, parents: [key] });
      else if (target && known.depth > depth) known.parents.push(key);
    });
  }
  const pathsTo = (key: string): string[][] =>
    key === root ? [[root]] : (found.get(key)?.parents ?? []).flatMap(pathsTo).map((path) => [...path, key]);
  return target ? pathsTo(target).length : found.size;
}

/** The loops that a user of graphology would write. They make the rows, and return their number. */
export const byGraphology = (set: Loaded, question: Question): (() => number) =>
  question.kind === "path" ? paths(set, question) : () => search(set, question);
