import { expect, it } from "vitest";
import { node } from "../support/processes.ts";

it("the online recommender follows a new user's events", () => {
  const { status, stdout, stderr } = node(["--import", "tsx", "examples/02-online-recommender.ts"]);
  expect(status, stderr).toBe(0);
  const [, unknown, first, books, retry, refused, , garden, learned] = stdout.trim().split("\n");
  expect(unknown).toMatch(/404/);
  expect([first, retry]).toEqual(
    [true, false].map((applied) => `Buys books-3: 200 {"version":1,"applied":${applied}}`),
  );
  expect(refused).toMatch(/400 .*no item has id/);
  expect([books.match(/books-/g).length, garden.match(/garden-/g).length]).toEqual([5, 5]);
  expect(books).not.toContain('"books-3"');
  expect(learned).toBe("Learned 6 new purchases, up to version 2");
});
