import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { communities } from "../support/communities.ts";
import { folder } from "../support/files.ts";
import { ROOT } from "../support/processes.ts";
import { run } from "./installs.ts";

const PROGRAM = `
import json, sys
from importlib import metadata
from hopgraph import Loader

with Loader(sys.argv[1], 'g.V("v").batch(32).alias("seed")', workers=0, command=sys.argv[2:]) as loader:
    ids = [id for batch in loader for id in batch.vertices().ids]
files = [str(file) for file in metadata.files("hopgraph")]
print(json.dumps({"ids": ids, "files": files, "version": metadata.version("hopgraph")}))
`;

test("pip installs the Python client from its folder into a clean venv, where it reads batches without torch", async () => {
  const home = folder();
  const python = join(home, "venv/bin/python");
  // The outer pip installs into it, which saves giving it a pip of its own.
  await run(home, "python3", ["-m", "venv", "--without-pip", "venv"]);
  await run(home, "python3", [
    "-m",
    "pip",
    "--python",
    python,
    "install",
    "--no-compile",
    join(ROOT, "clients/python"),
  ]);

  const command = [process.execPath, join(ROOT, "dist/cli.js")];
  const { stdout } = await run(home, python, ["-I", "-c", PROGRAM, communities(90), ...command]);
  const { ids, files, version } = JSON.parse(stdout);
  expect(ids).toEqual(Array.from({ length: 90 }, (_, i) => `v${i}`));
  expect(version).toBe(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).version);
  expect(files).toEqual(
    expect.arrayContaining(["hopgraph/py.typed", `hopgraph-${version}.dist-info/licenses/LICENSE`]),
  );
  expect(files.filter((name: string) => !/^hopgraph(\/\w+\.py$|\/py\.typed|-.*\.dist-info\/)/.test(name))).toEqual([]);
});
