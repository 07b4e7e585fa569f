import { defineConfig } from "vitest/config";
import { shared } from "./vitest.config.ts";

// What a user meets from outside: the installed package, the examples, a notebook's kernel and a browser.
export default defineConfig({
  ...shared,
  test: { ...shared.test, include: ["test/**/*.release.ts"], testTimeout: 600_000, hookTimeout: 600_000 },
});
