import { defineConfig } from "vitest/config";
import base from "./vitest.config.ts";

// What a user meets from outside: the installed package, the examples, a notebook's kernel and a browser.
export default defineConfig({
  ...base,
  test: { ...base.test, include: ["test/**/*.release.ts"], testTimeout: 600_000, hookTimeout: 600_000 },
});
