import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { notebookOf } from "../../scripts/notebook.ts";
import { ROOT } from "../support/processes.ts";

const read = (name) => readFileSync(join(ROOT, "examples", name), "utf8");
const named = (extension) =>
  readdirSync(join(ROOT, "examples"))
    .filter((name) => /^\d/.test(name) && name.endsWith(extension))
    .map((name) => name.slice(0, -extension.length));

describe("the committed notebooks", () => {
  it("are one for each script", () => {
    expect(named(".ts")).toContain("01-wordnet");
    expect(named(".ipynb")).toEqual(named(".ts"));
  });

  it.each(named(".ts"))("%s is what its script gives, and is in the manual", (name) => {
    const fresh = JSON.parse(notebookOf(read(`${name}.ts`), name));
    expect(JSON.parse(read(`${name}.ipynb`)), "Run `npm run docs`.").toEqual(fresh);
    expect(read("../docs/examples.md")).toContain(`${name}.ts`);
  });
});

describe("a notebook", () => {
  it.each(["\n", "\r\n"])("has a script's prose and code, in lines that end with %j", (end) => {
    const script = ["// %% [markdown]", "// # Title", "//", "// Text", "", "// %%", "// Why", "a();", "", "  b();", ""];
    expect(JSON.parse(notebookOf(script.join(end), "x.ts")).cells).toMatchObject([
      { cell_type: "markdown", source: ["# Title\n", "\n", "Text"] },
      { cell_type: "code", source: ["// Why\n", "a();\n", "\n", "  b();"], outputs: [], execution_count: null },
    ]);
  });

  it.each([
    ["before the first cell", "a();\n// %%", /x\.ts, line 1: "a\(\);" is in no cell/],
    ["among prose", "// %% [markdown]\n// Text\na();", /x\.ts, line 3: "a\(\);" is in no cell/],
    ["on a cell's first line", "// %% Load\na();", /x\.ts, line 1: .* has a title/],
  ])("loses nothing that stands %s", (_, script, message) => {
    expect(() => notebookOf(script, "x.ts")).toThrow(message);
  });
});
