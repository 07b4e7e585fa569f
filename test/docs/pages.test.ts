import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { checkManifest } from "../../packages/engine/src/ingest/check-manifest.ts";
import { referencePages } from "../../scripts/api/reference.ts";
import { hopgraph, ROOT } from "../support/processes.ts";
import { blocks, PAGES, prose } from "./pages.ts";

const anchors = (path) =>
  [...prose(readFileSync(path, "utf8")).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("every link leads to a file and a heading, and the README lists every page", () => {
  const links = PAGES.flatMap(({ path, text }) =>
    [
      ...prose(text)
        .replace(/`.*?`/g, "")
        .matchAll(/\]\((?!https?:)([^)#]*)#?(.*?)\)/g),
    ].map(([, file, anchor]) => ({
      path,
      file: file ? join(ROOT, dirname(path), file) : join(ROOT, path),
      anchor,
    })),
  );
  expect(links.filter(({ file, anchor }) => !existsSync(file) || (anchor && !anchors(file).includes(anchor)))).toEqual(
    [],
  );
  expect(
    PAGES.slice(1)
      .filter(({ path }) => !PAGES[0].text.includes(`(${path}`))
      .map(({ path }) => path),
  ).toEqual([]);
});

test("the commands, flags and npm scripts that the docs name exist", () => {
  const all = PAGES.map(({ text }) => text).join("\n");
  const shown = [
    ...blocks("sh").map(({ code }) => code),
    ...[...prose(all).matchAll(/`(.+?)`/g)].map(([, code]) => code),
  ];
  const helps = new Map();
  for (const [, command, rest] of shown.join("\n").matchAll(/(?:^|npx |python )hopgraph (\w+)(.*)/gm)) {
    if (!helps.has(command)) helps.set(command, hopgraph(command, "--help").stdout);
    expect(helps.get(command)).toContain(`Usage: hopgraph ${command} `);
    for (const flag of rest.match(/--[\w-]+/g) ?? []) expect(helps.get(command)).toContain(`${flag} `);
  }
  const flags = PAGES.find(({ path }) => path === "docs/command.md").text.match(/(?<=`)--(?!help)[\w-]+/g);
  expect(flags.filter((flag) => ![...helps.values()].some((help) => help.includes(`${flag} `)))).toEqual([]);
  const { scripts } = JSON.parse(readFileSync(`${ROOT}package.json`, "utf8"));
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(all.match(/(?<=npm run )[\w:]+/g)));
});

test("the manifests in the docs pass the manifest's checks", () => {
  const manifests = blocks("json", "yaml")
    .map(({ code }) => parse(code))
    .filter(({ nodes, edges }) => nodes ?? edges);
  expect(manifests.length).toBeGreaterThan(2);
  for (const manifest of manifests) checkManifest(manifest, "the docs");
});

test("the API reference is what `npm run docs` writes", () => {
  for (const [path, text] of referencePages()) expect(readFileSync(ROOT + path, "utf8")).toBe(text);
});
