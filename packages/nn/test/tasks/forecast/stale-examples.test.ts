import { expect, test } from "vitest";
import { dayOf, loadShop, QUESTIONS, shopHistory } from "../../../../../test/support/shop-history.ts";
import { forecastData } from "../../../src/tasks/forecast/forecast-data.ts";

test("under a freeze, earlier examples have pasts as old as the test's, which end at the freeze", async () => {
  await using g = await loadShop(shopHistory(0, { customers: 20 }), "edges");
  const options = { predict: QUESTIONS.spend, validationFrom: dayOf(110), testFrom: dayOf(130), freezeAt: dayOf(125) };
  const { view, examples } = await forecastData(g, options);
  const ages = (split) =>
    new Set(examples[split].map((own) => (own.time - view.seenTime(own)) / (dayOf(1) - dayOf(0))));
  for (const split of ["train", "validation", "test"]) expect(ages(split)).toEqual(new Set([5, 15]));
  expect(new Set(examples.test.map((own) => view.seenTime(own)))).toEqual(new Set([dayOf(125)]));
  expect(view.periodEnd(examples.train)).toBe(dayOf(100));
});
