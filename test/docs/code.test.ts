import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { graph } from "@hopgraph/engine";
import ts from "typescript";
import { expect, test } from "vitest";
import { csv, file, folder } from "../support/files.ts";
import { node, ROOT } from "../support/processes.ts";
import { blocks } from "./pages.ts";

const OPTIONS = {
  strict: true,
  skipLibCheck: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.NodeNext,
  moduleDetection: ts.ModuleDetectionKind.Force,
  types: ["node"],
};

/** The `@example`s of the published declarations. */
const examples = () =>
  readdirSync(`${ROOT}dist`)
    .filter((name) => name.endsWith(".d.ts"))
    .flatMap((name) => [...readFileSync(`${ROOT}dist/${name}`, "utf8").matchAll(/@example\n(.*?)\*\/\s*(.*?)$/gms)])
    .map(([, code, declared]) => ({ place: declared.slice(0, 50), code: code.replace(/^ *\*/gm, "") }));

/** The names that an entry point exports. */
const exported = (entry) =>
  /^export \{(.*)\};$/m
    .exec(readFileSync(`${ROOT}dist/${entry}.d.ts`, "utf8"))[1]
    .split(",")
    .map((part) => part.trim().split(" ").at(-1));

test("the TypeScript of the docs and of the TSDoc examples compiles against the built package", () => {
  const pieces = [...blocks("ts"), ...examples()];
  const entries = Object.entries({ hopgraph: exported("index"), "hopgraph/nn": exported("nn") });
  const files = new Map(
    pieces.map(({ place, code }, i) => {
      const [, head, body] = /^((?:import [^\n]*\n)*)(.*)/s.exec(code);
      const isFree = (name) => !new RegExp(`\\b${name}\\b`).test(head);
      const imports = entries.map(([from, names]) => `import { ${names.filter(isFree)} } from "${from}";`);
      return [
        `${ROOT}test/docs/piece-${i}.ts`,
        { place, text: /^\s*export/m.test(body) ? imports.join("") + code : `${imports.join("")}${head}{${body}\n}` },
      ];
    }),
  );
  const host = ts.createCompilerHost(OPTIONS);
  host.readFile = (path) => files.get(path)?.text ?? ts.sys.readFile(path);
  const program = ts.createProgram([`${ROOT}test/docs/context.d.ts`, ...files.keys()], OPTIONS, host);
  const faults = ts
    .getPreEmitDiagnostics(program)
    .map(
      ({ file, messageText }) =>
        `${files.get(file?.fileName)?.place}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`,
    );
  expect(faults).toEqual([]);
  expect(pieces.length).toBeGreaterThan(150);
});

test("the README's example learns the topics of some papers", () => {
  const papers = Array.from({ length: 300 }, (_, id) => id);
  const cwd = folder({
    "papers.csv": csv(
      "id,topic,split,title",
      papers.map((id) => [id, id % 2, ["train", "val", "test"][id % 3], `on subject-${id % 10}`]),
    ),
    "citations.csv": csv(
      "from,to",
      papers.map((id) => [id, (id + 2) % 300]),
    ),
    "node_modules/.keep": "",
    "main.mts": blocks("ts")[0].code,
  });
  symlinkSync(ROOT, join(cwd, "node_modules/hopgraph"), "junction");
  const { stdout, stderr, status } = node([`${ROOT}node_modules/tsx/dist/cli.mjs`, "main.mts"], { cwd });
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(/accuracy: 1\b/);
});

test("the custom strategy in the docs draws among the five newest edges", async () => {
  const { code } = blocks("js").find(({ path }) => path === "docs/gsl.md");
  const source = Array.from({ length: 9 }, (_, at) => ({ src: 0, dst: 10 + at, at }));
  await using g = await graph()
    .edge("e", { source, from: "a", to: "b", time: "at" })
    .load({ strategies: { recent: file(code, "recent.mjs") } });
  const query = g.V("a").outV("e").sample(200).by({ custom: "recent" }).alias("b").values();
  using batch = await g.sample(query, { ids: [0] });
  expect(new Set(batch.get("b").ids)).toEqual(new Set([14n, 15n, 16n, 17n, 18n]));
});
