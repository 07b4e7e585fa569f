import { existsSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { globSync } from "tinyglobby";
import ts from "typescript";
import { expect, test } from "vitest";
import { ROOT } from "./support/processes.ts";

// Biome finds cycles between files. This holds packages and folders to the order in docs/architecture.md.

const ARCHITECTURE = readFileSync(`${ROOT}docs/architecture.md`, "utf8");

/** For each folder in its table, the folders inside it from the bottom up. */
const ORDERS = new Map(
  [...ARCHITECTURE.matchAll(/^\| `(\w+\/src[\w/]*)` \|.*?([^|]*) \|$/gm)].map(([, parent, folders]) => [
    `packages/${parent}`,
    folders.match(/(?<=`)[\w-]+(?=`)/g) ?? [],
  ]),
);
const PACKAGES = [...ORDERS.keys()].filter((parent) => parent.endsWith("/src")).map((parent) => parent.split("/")[1]);

/** The folder directly inside `parent` that holds a file, unless the file lies in `parent` itself or outside it. */
function folderOf(path, parent) {
  const [folder, more] = path.startsWith(`${parent}/`) ? path.slice(parent.length + 1).split("/") : [];
  return more && folder;
}

const IMPORTS = new Map(
  globSync("packages/*/src/**/*.ts", { cwd: ROOT }).map((path) => [
    path,
    ts
      .preProcessFile(readFileSync(ROOT + path, "utf8"))
      .importedFiles.map(({ fileName }) => (fileName.startsWith(".") ? posix.join(path, "..", fileName) : fileName)),
  ]),
);

const faults = (isWrong) =>
  [...IMPORTS].flatMap(([path, targets]) =>
    targets
      .filter((target) => isWrong({ path, name: path.split("/")[1] }, target))
      .map((target) => `${path} -> ${target}`),
  );

test("a package imports only those below it, and by their entry points", () => {
  expect(PACKAGES).toEqual(["gsl", "engine", "nn", "cli"]);
  const isWrong = ({ name }, target) =>
    target.startsWith("@hopgraph/")
      ? PACKAGES.indexOf(target.split("/")[1]) >= PACKAGES.indexOf(name)
      : target.endsWith(".ts") && !target.startsWith(`packages/${name}/src/`);
  expect(faults(isWrong)).toEqual([]);
});

test("gsl has no I/O, and only nn loads TensorFlow", () => {
  const isWrong = ({ name }, target) =>
    (name === "gsl" && target.startsWith("node:")) || (name !== "nn" && target.startsWith("@tensorflow/"));
  expect(faults(isWrong)).toEqual([]);
});

/** A file that lies in `parent` itself may stand at any height, so it counts as the folders that it leads to. */
function foldersBehind(path, parent) {
  if (!IMPORTS.has(path) || !path.startsWith(`${parent}/`)) return [];
  const folder = folderOf(path, parent);
  return folder ? [folder] : IMPORTS.get(path).flatMap((target) => foldersBehind(target, parent));
}

test("the table lists every folder that has a sibling, at any depth, and no other", () => {
  const children = new Map();
  for (const path of IMPORTS.keys()) {
    for (let folder = posix.dirname(path); !folder.endsWith("/src"); folder = posix.dirname(folder)) {
      const parent = posix.dirname(folder);
      children.set(parent, new Set(children.get(parent)).add(posix.basename(folder)));
    }
  }
  const sorted = (entries) => Object.fromEntries(entries.map(([parent, folders]) => [parent, [...folders].sort()]));
  const ordered = [...children].filter(([parent, { size }]) => size > 1 || parent.endsWith("/src"));
  expect(sorted([...ORDERS])).toEqual(sorted(ordered));
});

test.each([...ORDERS])("in %s, a folder imports only those before it", (parent, order) => {
  const isWrong = ({ path }, target) => {
    const folder = folderOf(path, parent);
    return folder && foldersBehind(target, parent).some((other) => order.indexOf(other) > order.indexOf(folder));
  };
  expect(faults(isWrong)).toEqual([]);
});

test("the stores outside memory import nothing of the memory store", () => {
  const stores = "packages/engine/src/stores";
  const isWrong = ({ path }, target) =>
    ![undefined, "memory"].includes(folderOf(path, stores)) && folderOf(target, stores) === "memory";
  expect(faults(isWrong)).toEqual([]);
});

test("the source files and folders that the page names exist", () => {
  const named = ARCHITECTURE.match(/(?<=`)(?:gsl|engine|nn|cli)\/(?:src|test|assembly)[\w/.-]*(?=`)/g);
  expect(named.filter((path) => !existsSync(`${ROOT}packages/${path}`))).toEqual([]);
});
