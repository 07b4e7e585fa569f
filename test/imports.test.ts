import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { globSync } from "tinyglobby";
import ts from "typescript";
import { expect, test } from "vitest";
import { ROOT } from "./support/processes.ts";

// Biome finds cycles between files. This holds packages and folders to the order in docs/architecture.md.

const ORDERS = new Map(
  [...readFileSync(`${ROOT}docs/architecture.md`, "utf8").matchAll(/^\| `packages\/(\w+)`.*\| (.*) \|$/gm)].map(
    ([, name, folders]) => [name, folders.match(/(?<=`)[\w-]+(?=`)/g) ?? []],
  ),
);
const PACKAGES = [...ORDERS.keys()];

/** A file at the top of a package has no folder, and may stand at any height. */
function placeOf(path) {
  const [, name, , folder, more] = path.split("/");
  return { name, folder: more && folder };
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
    targets.filter((target) => isWrong(placeOf(path), target)).map((target) => `${path} -> ${target}`),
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

/** The folders that a file is in or, from the top of a package, leads to. */
function foldersBehind(path) {
  if (!IMPORTS.has(path)) return [];
  const { folder } = placeOf(path);
  return folder ? [folder] : IMPORTS.get(path).flatMap(foldersBehind);
}

test("a folder imports only those before it", () => {
  const isWrong = ({ name, folder }, target) => {
    const order = ORDERS.get(name);
    if (!folder) return false;
    return (
      !order.includes(folder) || foldersBehind(target).some((other) => order.indexOf(other) > order.indexOf(folder))
    );
  };
  expect(faults(isWrong)).toEqual([]);
});
