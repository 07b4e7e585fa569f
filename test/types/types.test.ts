import { expect, test } from "vitest";
import { node } from "../support/processes.ts";

test("the published types accept right queries and refuse wrong aliases, types and edges", () => {
  const flags = "--noEmit --strict --skipLibCheck --target esnext --module nodenext --types node".split(" ");
  const { stdout, status } = node([
    "node_modules/typescript/bin/tsc",
    ...flags,
    "test/types/queries.ts",
    "test/types/models.ts",
    "test/types/questions.ts",
  ]);
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});
