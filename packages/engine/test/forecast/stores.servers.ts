import { inject, test } from "vitest";
import { expectSameTables } from "./same-tables.ts";

test.each(["postgres", "redis"])("%s has the tables that were loaded", (name) =>
  expectSameTables(`${inject("servers")[name].url}?graph=questions`),
);
