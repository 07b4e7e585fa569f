// Runs before each test file. Every other module is loaded once for all the files that a process runs.
import fc from "fast-check";
import { afterAll, vi } from "vitest";
import { removeFolders } from "./files.ts";

fc.configureGlobal({ seed: 20261221, numRuns: 40 });

afterAll(() => {
  vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();
  removeFolders();
});
