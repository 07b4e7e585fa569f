import { expect, test } from "vitest";
import { EarlierLabels } from "../../../src/tasks/edge/earlier-labels.ts";
import { EdgeTable, positions } from "../../../src/tasks/edge/edge-table.ts";
import { statisticsLayout } from "../../../src/tasks/edge/label-statistics.ts";
import { OtherLabels } from "../../../src/tasks/edge/other-labels.ts";
import { labelledGraph, NUMBER, randomEdges } from "./edge-graphs.ts";

// Few vertices, so that there are loops, repeats and reverses.
const EDGES = randomEdges(7, 90, (_, rng) => rng.below(9) - 4);

const CASES = [true, false].flatMap((isTemporal) => [true, false].map((directed) => ({ isTemporal, directed })));

async function setUp({ isTemporal, directed }) {
  await using g = await labelledGraph(7, EDGES, { label: NUMBER, time: "at", directed }).load();
  const table = await EdgeTable.read(g.pin(), "e");
  const rows = positions(table.length);
  const design = { width: 1, isTemporal, hasTwoRoles: directed };
  const isVisible = Uint8Array.from(rows, (row) => Number(row % 4 > 0));
  const { src, dst, time } = table;
  const isBetween = (a, b) => String([src[a], dst[a]].sort()) === String([src[b], dst[b]].sort());
  return {
    table,
    rows,
    isVisible,
    layout: statisticsLayout(design),
    values: Float32Array.from(table.labels.numberLabel.values),
    maySee: (row, other) => (isTemporal ? time[other] < time[row] : !isBetween(row, other)),
    statistics(values) {
      const visible = { table, design, values, isVisible };
      return isTemporal ? new EarlierLabels(visible, 1) : new OtherLabels(visible);
    },
  };
}

test.each(CASES)("each end's counts and mean are those of a plain search: %o", async (kind) => {
  const { table, rows, isVisible, layout, values, maySee, statistics } = await setUp(kind);
  const found = statistics(values).of(table, rows);
  for (const row of rows) {
    for (const [end, own] of [table.src, table.dst].entries()) {
      const sides = kind.directed ? [own] : [table.src, table.dst];
      const edges = sides.flatMap((side) =>
        [...rows].filter((other) => side[other] === own[row] && maySee(row, other)),
      );
      const labels = edges.filter((other) => isVisible[other]).map((other) => values[other]);
      const mean = labels.reduce((sum, label) => sum + label, 0) / (labels.length + 3);
      const expected = [Math.log1p(edges.length) / 2, Math.log1p(labels.length) / 2, mean];
      const at = row * layout.size + end * layout.end;
      expect([...found.subarray(at, at + 3)]).toEqual(expected.map((value) => expect.closeTo(value, 5)));
    }
  }
});

test.each(CASES)("no bit depends on a label that an edge may not see, or on earlier requests: %o", async (kind) => {
  const { table, rows, isVisible, values, maySee, statistics } = await setUp(kind);
  const shared = statistics(values);
  for (const row of rows.toReversed()) {
    const others = values.map((value, other) => (isVisible[other] && maySee(row, other) ? value : 7.25));
    expect(statistics(others).of(table, Int32Array.of(row))).toEqual(shared.of(table, Int32Array.of(row)));
  }
});
