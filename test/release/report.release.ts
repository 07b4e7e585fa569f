import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { folder } from "../support/files.ts";
import { range } from "../support/graphs.ts";
import { hopgraph } from "../support/processes.ts";
import { programOnPath } from "./installs.ts";

// Each would add an element, run a script or make a request if it were taken as markup.
const TYPE = "<img src=t.png>";
const EDGE = '"><img src=e.png>';
const ATTR = "</td><script>ran=1</script>";
const LABELS = ["</svg><img src=x onerror=ran=1>", "<script>ran=1</script>", "{a}{@0} &amp; $&"];
const RUN = "<img src=p.png onerror=ran=1>&amp;";
const idOf = (v) => `<i>${v}</i>`;

function manifest() {
  const lines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");
  const root = folder({
    "v.jsonl": lines(range(90).map((v) => ({ id: idOf(v), label: LABELS[v % 3], [ATTR]: v % 3 }))),
    "e.jsonl": lines(range(90).map((v) => ({ src: idOf(v), dst: idOf((v + 3) % 90) }))),
    "g.json": {
      nodes: { [TYPE]: { source: "v.jsonl", label: "label", attrs: { [ATTR]: "float" } } },
      edges: { [EDGE]: { source: "e.jsonl", from: TYPE, to: TYPE } },
    },
  });
  return join(root, "g.json");
}

let browser: Browser;
let url: string;

beforeAll(async () => {
  const executablePath = programOnPath("chromium");
  if (!executablePath) throw new Error("This test needs chromium on PATH. On Debian: apt-get install chromium.");
  const out = join(folder(), RUN);
  const { status, stderr } = hopgraph("train", manifest(), "--epochs", "5", "--workers", "0", "--out", out);
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining("report.html in a browser") });
  url = pathToFileURL(join(out, "report.html")).href;
  browser = await chromium.launch({ executablePath });
});

afterAll(() => browser?.close());

/** The page's own policy is lifted, or it would hide a fault in the escaping. */
async function open(options = {}) {
  const page = await browser.newPage({ bypassCSP: true, offline: true, ...options });
  const events = [];
  page.on("request", (request) => events.push(request.url()));
  for (const name of ["console", "pageerror", "dialog"]) page.on(name, () => events.push(name));
  await page.goto(url);
  return { page, events };
}

test("users' text stays text, no script runs and nothing is requested", async () => {
  const { page, events } = await open();
  expect(await page.evaluate(() => "ran" in window)).toBe(false);
  expect(
    await page.locator("script, img, i, link, iframe, object, image, foreignObject, [src], [onerror]").count(),
  ).toBe(0);
  expect(await page.locator("[href]:not([href^='#'])").count()).toBe(0);
  expect(events).toEqual([url]);

  const texts = (selector) => page.locator(selector).allTextContents();
  expect(await page.title()).toBe(`Classifying ${TYPE} vertices with sage`);
  expect((await texts("h1 + p"))[0]).toContain(RUN);
  expect(await texts("td")).toEqual(expect.arrayContaining([TYPE, EDGE, `${ATTR}: float`, ...LABELS]));
  expect(await texts("svg text")).toEqual(
    expect.arrayContaining([...LABELS, EDGE, `Degrees of ${EDGE}`, expect.stringMatching(/^<i>\d+<\/i>$/)]),
  );
});

test.each([
  ["a light desk", { colorScheme: "light", viewport: { width: 1200, height: 800 } }],
  ["a dark phone", { colorScheme: "dark", viewport: { width: 400, height: 800 } }],
])("on %s each picture has a size and holds its text, and the page does not scroll sideways", async (_, options) => {
  const { page } = await open(options);
  const pictures = await page.locator("figure svg").evaluateAll((all) =>
    all.map((svg) => {
      const box = svg.getBoundingClientRect();
      const isOutside = ({ left, right, top, bottom }) =>
        left < box.left || right > box.right || top < box.top || bottom > box.bottom;
      const cut = [...svg.querySelectorAll("text")].filter((text) => isOutside(text.getBoundingClientRect()));
      return { width: box.width, height: box.height, cut: cut.map((text) => text.textContent) };
    }),
  );
  expect(pictures).toHaveLength(7);
  for (const { width, height, cut } of pictures) {
    expect(width).toBeGreaterThan(300);
    expect(height).toBeGreaterThan(80);
    expect(cut).toEqual([]);
  }
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(options.viewport.width);
});
