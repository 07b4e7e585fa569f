import { graph } from "@hopgraph/engine";
import { describe, expect, it } from "vitest";
import { range } from "../../../../../test/support/graphs.ts";
import { HEAP } from "../../../src/columns/column.ts";
import { ExactSum } from "../../../src/indexes/windows/exact-sum.ts";
import { buildRunningSums, rangeSum } from "../../../src/indexes/windows/running-sums.ts";
import { Rng } from "../../../src/random/rng.ts";

/** With all 53 bits in use, and at least 1, so that BigInt holds it exactly once it is scaled by 2^60. */
const anyNumber = (rng, powers) =>
  (rng.below(2) ? 1 : -1) * (1 + rng.below(2 ** 26) / 2 ** 26 + rng.below(2 ** 26) / 2 ** 52) * 2 ** rng.below(powers);

/** BigInt rounds to the nearest double. */
const trueSum = (values) => Number(values.reduce((sum, value) => sum + BigInt(value * 2 ** 60), 0n)) / 2 ** 60;

describe("a sum is rounded once", () => {
  it.each([1, 20, 400])("in any range of numbers that span %i powers of two", (powers) => {
    const rng = new Rng(powers);
    const values = range(60).map(() => anyNumber(rng, powers));
    const sums = buildRunningSums(Int32Array.of(0, 10, 60), Float64Array.from(values), HEAP);
    const ranges = range(51).flatMap((to) => range(to + 1).map((from) => [10 + from, 10 + to]));
    expect(ranges.map((own) => rangeSum(sums, 10, ...own))).toEqual(ranges.map((own) => trueSum(values.slice(...own))));
  });

  it("where a tiny term decides a tie", () => {
    for (const tiny of [2 ** -60, 0, -(2 ** -60)]) {
      const sum = new ExactSum();
      for (const term of [2 ** 53, 1, tiny]) sum.add(term);
      expect(sum.value).toBe(tiny > 0 ? 2 ** 53 + 2 : 2 ** 53);
    }
  });

  it("and infinite or missing values spoil no other range", () => {
    const values = Float64Array.of(Infinity, 0.1, 1e308, 1e308, Number.NaN, 0.2, -Infinity);
    const sums = buildRunningSums(Int32Array.of(0, 7), values, HEAP);
    const ranges = [
      [0, 2],
      [1, 2],
      [2, 3],
      [2, 4],
      [4, 6],
      [5, 7],
      [0, 7],
    ];
    expect(ranges.map((own) => rangeSum(sums, 0, ...own))).toEqual([
      Infinity,
      0.1,
      1e308,
      Infinity,
      0.2,
      -Infinity,
      Number.NaN,
    ]);
  });
});

const NOW = 50;
const amounts = { label: { column: "y", type: "number" }, time: "t" };

const twoHops = (count, ab, bc) =>
  graph()
    .node("a", { source: range(count).map((id) => ({ id })) })
    .node("b", { source: range(count).map((id) => ({ id })) })
    .node("c", { source: range(count).map((id) => ({ id })) })
    .edge("ab", { source: ab, from: "a", to: "b", ...amounts })
    .edge("bc", { source: bc, from: "b", to: "c", ...amounts })
    .load();

it("no bit depends on later rows or on other vertices, even if they make the paths too many to list", async () => {
  const rng = new Rng(5);
  const edge = (src, dst, t) => ({ src, dst, t, y: anyNumber(rng, 90) / 2 ** 40 });
  const ab = range(200).map(() => edge(rng.below(3), rng.below(20), rng.below(NOW + 1)));
  const bc = range(20).map((src) => edge(src, rng.below(20), rng.below(NOW + 1)));
  const later = () => range(600).map(() => edge(rng.below(20), rng.below(20), NOW + 1e-9 + rng.below(3)));
  const others = range(100).map(() => edge(3 + rng.below(9), rng.below(20), rng.below(NOW)));
  const aggregates = ["ab.label", "bc.label"].flatMap((field) =>
    ["sum", "mean", "min", "max", "distinct", "recency"].map((op) => ({ [op]: field })),
  );
  const valuesOf = async (first, second) => {
    await using g = await twoHops(20, first, second);
    const seeds = g.V("a").temporal({ inclusive: true });
    const query = seeds
      .windowAggregate(["ab", "bc"], { windows: [7, { latest: 9 }, "all"], aggregates })
      .alias("x")
      .values();
    return [...(await g.sample(query, { ids: [0, 1, 2, 0], times: [NOW, NOW, 30.5, 20] })).get("x").values];
  };
  expect(await valuesOf([...later(), ...others, ...ab], [...later(), ...bc])).toEqual(await valuesOf(ab, bc));
});

it("counts more paths than memory could list", async () => {
  const edges = range(70_000).map((t) => ({ src: 0, dst: 0, t, y: 0.5 }));
  await using g = await twoHops(1, edges, edges);
  const options = {
    windows: [1, { latest: 1 }, "all"],
    aggregates: ["count", { sum: "ab.label" }, { distinct: "bc.time" }],
  };
  const query = g.V("a").temporal().windowAggregate(["ab", "bc"], options).alias("x").values();
  const { values } = (await g.sample(query, { ids: [0], times: [70_000] })).get("x");
  expect([...values]).toEqual([139_999, 139_999, 70_000 ** 2].flatMap((paths) => [paths, paths / 2, 70_000]));
});

it("gives the same from whole lists, as a single request after an update reads them", async () => {
  const rng = new Rng(2);
  const edges = () =>
    range(6000).map(() => ({ src: rng.below(2500), dst: rng.below(2500), t: rng.below(NOW), y: anyNumber(rng, 9) }));
  await using g = await twoHops(2500, edges(), edges());
  await g.update({ edges: { ab: [{ src: 1, dst: 2, t: 3, y: 4 }] } });
  const aggregates = ["count", { sum: "bc.label" }, { max: "ab.label" }];
  const query = g
    .V("a")
    .temporal()
    .windowAggregate(["ab", "bc"], { windows: [20, "all"], aggregates })
    .alias("x")
    .values();
  const valuesOf = async (count) => [
    ...(await g.sample(query, { ids: range(count), times: range(count).map(() => 40) })).get("x").values,
  ];
  const few = await valuesOf(20);
  expect(few.some((value) => value > 0)).toBe(true);
  expect(few).toEqual((await valuesOf(2500)).slice(0, few.length));
});
