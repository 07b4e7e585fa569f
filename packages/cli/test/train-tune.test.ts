import { join } from "node:path";
import { expect, test } from "vitest";
import { csv, folder } from "../../../test/support/files.ts";
import { range } from "../../../test/support/graphs.ts";
import { hopgraph } from "../../../test/support/processes.ts";

test("a search prints its trials and baselines, and its flags train the same model", () => {
  const at = folder({
    "nodes.csv": csv(
      "id,size,price",
      range(100).map((id) => [id, id % 17, 250_000 + 40_000 * (id % 17) + 9000 * Math.sin(id)]),
    ),
    "edges.csv": csv(
      "src,dst",
      range(150).map((i) => [i % 100, (7 * i + 3) % 97]),
    ),
    "graph.json": JSON.stringify({
      nodes: { house: { source: "nodes.csv", label: { column: "price", type: "number" }, attrs: { size: "float" } } },
      edges: { near: { source: "edges.csv", from: "house", to: "house" } },
    }),
  });
  const run = join(at, "run");
  const train = (...flags) => hopgraph("train", join(at, "graph.json"), "--workers", "0", "--no-report", ...flags);
  const { stdout, stderr } = train("--tune", "1.5", "--epochs", "8", "--no-normalise", "--out", run);
  expect(stderr).toMatch(/trial 1 \(sage\)[\s\S]*note: The validation score is optimistic/);
  expect(stdout).toMatch(/│ won [\s\S]*\ntest mae [\d,]{5,}[\s\S]*│ mean +│ \d{3},\d{3} /);

  const tuned = JSON.parse(train("--resume", run, "--json").stdout);
  expect(stdout).toContain(tuned.tuning.flags);
  expect(tuned.baselines.mean).toMatchObject({ count: tuned.test.count, rmse: expect.any(Number) });
  const plain = JSON.parse(train(...tuned.tuning.flags.split(" "), "--no-baselines", "--json").stdout);
  expect(plain.test).toEqual(tuned.test);
  expect(Object.keys(plain)).not.toContain("baselines");
});
