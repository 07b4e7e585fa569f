import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { ROOT } from "../../../../test/support/processes.ts";
import { openGraph } from "../../src/index.ts";
import { inOrder } from "./brute-force.ts";

const page = readFileSync(`${ROOT}/docs/queries.md`, "utf8");
const blocks = (language) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\\n\`\`\``, "g"))].map(([, body]) => body);

/** Each file starts with its name, as a comment. Each example is a query, and then its rows as comments. */
const files = Object.fromEntries([...blocks("csv"), ...blocks("yaml")].map((body) => [/^# (.*)/.exec(body)[1], body]));
const examples = blocks("js").flatMap((body) => body.split("\n\n"));

test("the page has examples", () => expect(examples.length).toBeGreaterThan(8));

test.each(examples)("%s", async (example) => {
  await using g = await openGraph(`${folder(files)}/graph.yaml`);
  const [text, ...rows] = example.split("\n// ");
  const rounded = JSON.parse(JSON.stringify(await g.query(text).rows()), (_, value) =>
    typeof value === "number" ? Number(value.toFixed(3)) : value,
  );
  expect(inOrder(rounded)).toEqual(inOrder(rows.map((row) => JSON.parse(row))));
});
