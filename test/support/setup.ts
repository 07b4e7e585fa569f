// Runs before each test file. Every other module is loaded once for all the files that a process runs.
import fc from "fast-check";
import { afterAll, expect, vi } from "vitest";
import { removeFolders } from "./files.ts";

fc.configureGlobal({ seed: 20261221, numRuns: 40 });

// toMatchObject takes a bare pattern for an object with no keys, which any text matches.
expect.addEqualityTesters([(got, wanted) => (typeof got === "string" && wanted instanceof RegExp ? false : undefined)]);

afterAll(() => {
  vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();
  removeFolders();
});
