import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { draftManifest, graph, openGraph } from "@hopgraph/engine";
import { afterEach, describe, expect, expectTypeOf, test, vi } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { sample } from "../../../../test/support/graphs.ts";
import { DEFAULT_MODEL, modelIdentity } from "../../src/ingest/text/sentence-model.ts";
import { VectorCache } from "../../src/ingest/text/vector-cache.ts";
import { draft, follows, table } from "./drafts.ts";

const vectorOf = (text: string): number[] => [text.length, text.charCodeAt(0)];
const counting = () => vi.fn(async (texts: string[]) => texts.map(vectorOf));
const FILMS = ["a tale", "", "Zoo", "a tale", "  "].map((plot, id) => ({ id, plot }));
const films = (model?, options = {}, source: object[] = FILMS) =>
  graph()
    .node("film", { source, attrs: { plot: { type: "text", model } } })
    .load(options);
const plots = async (g) => (await sample(g, 'V("film").batch(999).alias("f")'))[0].f.attrs.plot;
const PLOTS = [6, 97, null, null, 3, 90, 6, 97, null, null];

afterEach(() => vi.unstubAllEnvs());

describe("a text attribute", () => {
  test("is a vector, for which each distinct text is embedded once, and is missing where blank", async () => {
    const model = counting();
    const onProgress = vi.fn();
    await using g = await films(model, { onProgress });
    expect(g.schema.nodes.film.attrs.plot).toMatchObject({ type: "vector", size: 2, encoder: "film.plot" });
    expect(await plots(g)).toEqual(PLOTS);
    expect(model.mock.calls).toEqual([[["Zoo", "a tale"]]]);
    expect(onProgress.mock.lastCall?.[0].embedding).toEqual({ attr: "plot", unit: "texts", done: 2, total: 2 });
    expectTypeOf((await g.lookup("film", [0])).attrs.plot.type).toEqualTypeOf<"vector">();
  });

  test("keeps each row's own vector across batches, in joined tables and on sorted edges", async () => {
    const rows = Array.from({ length: 200 }, (_, id) => ({
      id,
      to: 0,
      at: -id,
      plot: "x".repeat(1 + ((id * 37) % 200)),
    }));
    const attrs = { plot: { type: "text", model: "own" } } as const;
    await using g = await graph()
      .node("film", { source: rows, join: [{ source: rows.toReversed(), attrs }] })
      .edge("e", { source: rows, from: "film", to: "film", time: "at", attrs })
      .load({ encoders: { own: counting() } });
    expect(await plots(g)).toEqual(rows.flatMap(({ plot }) => vectorOf(plot)));
    const [{ e }] = await sample(g, 'E("e").batch(999).alias("e")');
    expect(e.attrs.plot).toEqual(rows.toReversed().flatMap(({ plot }) => vectorOf(plot)));
  });

  test("without any text still has its size", async () => {
    await using g = await films(counting(), {}, [{ id: 1, plot: null }]);
    expect(await plots(g)).toEqual([null, null]);
  });

  test.each([
    [(texts) => texts.slice(1).map(vectorOf), /given 2 texts, and must return a vector for each/],
    [(texts) => texts.map((text) => [...text].map(() => 1)), /gave 6 numbers, and not 3 as before, for "a tale"/],
    [(texts) => texts.map(() => [Number.NaN]), /gave NaN in the vector for "Zoo"/],
    [(texts) => texts.map(() => 1), /gave no list of numbers/],
    ["unknown", /no name on the hub.* no function/],
    ["./nowhere", /nowhere: there is no such folder/],
  ])("refuses an encoder that cannot serve %#", async (model, message) => {
    await expect(films(model)).rejects.toThrow(message);
  });

  test("is embedded in updates by the same function, which a stored graph needs only for new text", async () => {
    const place = folder();
    await using loaded = await films(counting());
    await loaded.save(place);
    const update = { key: "k", nodes: { film: [{ id: 1, plot: "B" }, { id: 2, plot: "" }, { id: 0 }] } };
    const after = [6, 97, 1, 66, null, null, ...PLOTS.slice(6)];
    {
      await using g = await openGraph(place, { encoders: { "film.plot": counting() } });
      await g.update(update);
      expect(await plots(g)).toEqual(after);
      expect((await g.update(update)).applied).toBe(false);
    }
    {
      await using g = await openGraph(place, { encoders: { "film.plot": (texts) => texts.map(() => [1]) } });
      await expect(g.update({ nodes: update.nodes })).rejects.toThrow(/gave 1 numbers, and not 2/);
    }
    await using g = await openGraph(place);
    await expect(g.update({ nodes: update.nodes })).rejects.toThrow(/embedded by a function.*"film.plot"/);
    await g.update({ nodes: { film: [{ id: 9, plot: "" }] } });
    expect(await plots(g)).toEqual([...after, null, null]);
  });

  test("is drafted on request, and prose is pointed out", async () => {
    const files = { "users.csv": table("id,bio", 60, (i) => [i + 1, `likes the number ${i}`]), "follows.csv": follows };
    expect((await draft(files)).notes).toMatch(/sentence encoder may make more of "bio"/);
    expect((await draftManifest(folder(files), { text: ["bio"] })).manifest.nodes.user.attrs).toEqual({ bio: "text" });
    await expect(draftManifest(folder(files), { text: ["boi"] })).rejects.toThrow(/no table has a column "boi"/i);
  });
});

describe("the cache of a model's vectors", () => {
  async function filled(): Promise<VectorCache> {
    vi.stubEnv("HOPGRAPH_CACHE", folder());
    const cache = new VectorCache(await modelIdentity({ model: DEFAULT_MODEL }));
    for (const texts of [["other", "Zoo"], ["a tale"]])
      await cache.add(
        texts,
        texts.map((text) => Float32Array.from(vectorOf(text))),
      );
    return cache;
  }

  async function found(cache: VectorCache): Promise<number[]> {
    const places: number[] = [];
    await cache.find(["Zoo", "new", "a tale"], (at) => places.push(at));
    return places.sort();
  }

  test("serves a load without the model", async () => {
    await filled();
    await using g = await films();
    expect(await plots(g)).toEqual(PLOTS);
    expect(g.schema.nodes.film.attrs.plot.encoder).toBe(DEFAULT_MODEL);
  });

  test("is of one model and pooling", async () => {
    expect(await found(await filled())).toEqual([0, 2]);
    expect(await found(new VectorCache(await modelIdentity({ model: DEFAULT_MODEL, pooling: "cls" })))).toEqual([]);
  });

  test.each([
    ["cut short", (bytes: Buffer) => bytes.subarray(0, -1)],
    ["empty", () => Buffer.alloc(0)],
    ["changed", (bytes: Buffer) => bytes.fill(7, bytes.length - 1)],
  ])("drops a file that is %s", async (_, damage) => {
    const cache = await filled();
    const paths = readdirSync(cache.folder).map((name) => join(cache.folder, name));
    const [smaller] = paths.sort((a, b) => readFileSync(a).length - readFileSync(b).length);
    writeFileSync(smaller, damage(readFileSync(smaller)));
    expect(await found(cache)).toEqual([0]);
    expect(readdirSync(cache.folder)).toHaveLength(1);
  });
});
