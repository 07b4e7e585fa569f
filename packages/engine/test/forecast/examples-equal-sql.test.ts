import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { RelationalGraph } from "../../src/internal.ts";
import { randomQuestions } from "./random-questions.ts";
import { DAY, inDuckDb, randomShop, START } from "./random-shop.ts";

const SPLITS = ["train", "validation", "test"];

function comparable(value) {
  if (Array.isArray(value)) return value.toSorted((a, b) => a - b);
  return typeof value === "boolean" || value == null ? (value ?? undefined) : Math.round(Number(value) * 997) + 0;
}

/** The moments as the docs define them, by counting. */
function expectedMoments({ lo, hi }, window, given) {
  const { testFrom = hi - window, validationFrom = testFrom - window } = given;
  const moments = { train: [], validation: [], test: [] };
  for (let t = validationFrom - window; t >= lo; t -= window) moments.train.unshift(t);
  for (let t = validationFrom; t + window <= testFrom; t += window) moments.validation.push(t);
  for (let t = testFrom; t + window <= hi; t += window) moments.test.push(t);
  return moments;
}

test.each(range(8))("examples equal plain SQL on random shop %i", async (seed) => {
  const shop = await randomShop(seed);
  await using g = await shop.open();
  using database = await inDuckDb(shop.tables);
  const tables = new RelationalGraph(g);
  const { ids } = await tables.rows({ of: "nodes", type: "customer" });
  const next = randomQuestions(seed, shop);
  let compared = 0;
  for (const round of range(12)) {
    const { text, target, where, window, span } = next();
    const given = [
      {},
      { testFrom: START + 28 * DAY },
      { validationFrom: START + 20 * DAY, testFrom: START + 29 * DAY },
    ][round % 3];
    const moments = expectedMoments((await database.rows(span))[0], window, given);
    const values = SPLITS.flatMap((split) => moments[split].map((t) => `('${split}', ${t})`));
    const rows = await database.rows(`
      SELECT m.split, c.id, m.t::DOUBLE AS time, ${target.sql("1e15")} AS target
      FROM customers c, (VALUES ${values}) AS m(split, t)
      WHERE ${shop.isCustomerTimed ? "c.joined <= m.t" : true} AND (${where?.sql("m.t") ?? true})
      ORDER BY m.t, c.id`);
    const expected = rows
      .filter((row) => row.target !== null)
      .map((row) => ({ ...row, target: comparable(row.target) }));
    const making = tables.examples({ predict: text, ...given });
    if (!expected.some(({ split }) => split === "train")) {
      await expect(making, text).rejects.toThrow(/There are no training examples/);
      continue;
    }
    const made = await making;
    const found = SPLITS.flatMap((split) =>
      made[split].map(({ row, time, target }) => ({ split, id: ids[row], time, target: comparable(target) })),
    );
    expect(found, text).toEqual(expected);
    compared += found.length;

    // The plan's text and the moments that were chosen give the same again.
    const { question, validationFrom, testFrom } = made;
    expect(await new RelationalGraph(g).examples({ predict: question.text, validationFrom, testFrom }), text).toEqual(
      made,
    );

    const now = START + 22 * DAY;
    const back = 1 + (round % 2);
    const earlier = await database.rows(
      `SELECT ${target.sql(now)} AS target FROM customers c, (VALUES (${now - back * window})) AS m(t) ORDER BY c.id`,
    );
    const cases = ids.map((_, row) => ({ row, time: now }));
    const { targets } = await tables.earlierTargets(JSON.parse(JSON.stringify(question)), cases, back);
    expect(targets.map(comparable), text).toEqual(earlier.map((row) => comparable(row.target)));
  }
  expect(compared).toBeGreaterThan(100);
});
