import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { strToU8, zipSync } from "fflate";
import { createTar } from "nanotar";
import { afterAll, beforeEach, describe, expect, it, vi } from "vitest";
import { choose } from "../../examples/data/choose.ts";
import { cacheFolder, download, readRows } from "../../examples/data/download.ts";
import { MOST_BYTES } from "../../examples/data/unpack.ts";
import { folder } from "../support/files.ts";

const [NODES, EDGES] = ["1\ta\r\n2\tb\r\n", "1 2\n2 1\n"];
const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const tar = (files) => createTar(Object.entries(files).map(([name, data]) => ({ name, data })));
const zip = (files) => zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));
const CONTENTS = { "toy/nodes.txt": NODES, "toy/edges.txt": EDGES, "../outside.txt": "not asked for" };

let [answer, requests] = [undefined, 0];
const server = createServer((_, response) => {
  requests++;
  answer(response);
});
await once(server.listen(0, "127.0.0.1"), "listening");
afterAll(() => server.close());

const serve = (bytes, headers = {}) => {
  answer = (response) => response.writeHead(200, headers).end(bytes);
};
const printed = vi.spyOn(console, "log").mockImplementation(() => {});
beforeEach(() => {
  requests = 0;
  serve(gzipSync(tar(CONTENTS)));
});

const TOY = {
  name: "Toy",
  folder: "toy",
  url: `http://127.0.0.1:${server.address().port}/toy`,
  archive: "tar",
  credit: "By nobody.",
  licence: "Free to use.",
  files: {
    nodes: { name: "nodes.txt.gz", sha256: sha256(NODES) },
    edges: { name: "edges.txt", sha256: sha256(EDGES) },
  },
};
const ONE_FILE = { ...TOY, archive: undefined, files: { nodes: TOY.files.nodes } };
const filesIn = (cache) => readdirSync(cache, { recursive: true }).sort();
const refusal = (code, message) => ({ name: "HopgraphError", code, message: expect.stringMatching(message) });

describe("a download", () => {
  it.each([
    ["tar", gzipSync(tar(CONTENTS))],
    ["zip", zip(CONTENTS)],
  ])("keeps the named files of a %s archive, and is made once", async (archive, bytes) => {
    serve(bytes);
    const cache = folder();
    const paths = await download({ ...TOY, archive }, cache);
    expect(paths).toEqual({ nodes: join(cache, "toy/nodes.txt.gz"), edges: join(cache, "toy/edges.txt") });
    expect([String(gunzipSync(readFileSync(paths.nodes))), readFileSync(paths.edges, "utf8")]).toEqual([NODES, EDGES]);
    expect(filesIn(cache)).toEqual(["toy", "toy/edges.txt", "toy/nodes.txt.gz"]);
    expect(await download({ ...TOY, archive }, cache)).toEqual(paths);
    expect(requests).toBe(1);
    expect(printed).toHaveBeenCalledWith("Toy. By nobody. Free to use.");
  });

  it.each([{}, { "content-encoding": "gzip" }])("takes a single compressed file, served with %j", async (headers) => {
    serve(gzipSync(NODES), headers);
    expect(await readRows((await download(ONE_FILE, folder())).nodes)).toEqual([
      ["1", "a"],
      ["2", "b"],
    ]);
  });

  it("may run several times at once", async () => {
    const cache = folder();
    await Promise.all([1, 2, 3].map(() => download(TOY, cache)));
    expect(filesIn(cache)).toEqual(["toy", "toy/edges.txt", "toy/nodes.txt.gz"]);
    requests = 0;
    await download(TOY, cache);
    expect(requests).toBe(0);
  });

  it.each([
    ["other contents", tar({ ...CONTENTS, "toy/edges.txt": "x" }), `edges.txt is ${sha256("x")}, not ${sha256(EDGES)}`],
    ["a missing file", tar({ "toy/nodes.txt": NODES }), "has no edges.txt"],
    ["a damaged archive", gzipSync(tar(CONTENTS)).subarray(0, 40), "cannot be unpacked"],
    ["a web page", "<html>Sign in</html>", "is not the Toy that we know"],
  ])("keeps nothing after %s", async (_, bytes, message) => {
    serve(bytes);
    const cache = folder();
    await expect(download(TOY, cache)).rejects.toMatchObject(refusal("INVALID_DATA", message));
    expect(filesIn(cache)).toEqual([]);
  });

  it.each([
    ["an error status", (response) => response.writeHead(404).end(), "the server answered 404"],
    ["a cut connection", (response) => response.writeHead(200).write("half", () => response.destroy()), ""],
    ["too much", (response) => response.end(Buffer.alloc(MOST_BYTES + 1)), "it is larger than"],
  ])("says what to do after %s", async (_, respond, reason) => {
    answer = respond;
    const cache = folder();
    const message = `from ${TOY.url}: ${reason}.* put nodes.txt, edges.txt in .*toy yourself`;
    await expect(download(TOY, cache)).rejects.toMatchObject(refusal("UNREADABLE_FILE", message));
    expect(filesIn(cache)).toEqual([]);
  });

  it("says so when nothing answers", async () => {
    const gone = createServer();
    await once(gone.listen(0, "127.0.0.1"), "listening");
    const url = `http://127.0.0.1:${gone.address().port}/toy`;
    await once(gone.close(), "close");
    await expect(download({ ...TOY, url }, folder())).rejects.toMatchObject(
      refusal("UNREADABLE_FILE", "ECONNREFUSED.* Try again online"),
    );
  });
});

describe("the cache", () => {
  it.each([
    ["compressed in any way", "toy/nodes.txt.gz", gzipSync(NODES, { level: 1 })],
    ["put there by hand", "toy/nodes.txt", NODES],
  ])("is only read if it has each file, %s", async (_, name, bytes) => {
    const cache = folder({ [name]: bytes, "toy/edges.txt": EDGES });
    const changed = () => ["", ...filesIn(cache)].map((path) => statSync(join(cache, path)).mtimeMs);
    const before = changed();
    expect((await download(TOY, cache)).nodes).toBe(join(cache, name));
    expect([requests, changed()]).toEqual([0, before]);
  });

  it("gains only what it lacks", async () => {
    const cache = folder({ "toy/nodes.txt": NODES });
    await download(TOY, cache);
    expect(filesIn(cache)).toEqual(["toy", "toy/edges.txt", "toy/nodes.txt"]);
  });

  it.each([
    ["INVALID_DATA", "toy/edges.txt", Buffer.from("my own edges")],
    ["UNREADABLE_FILE", "toy/nodes.txt.gz", gzipSync(NODES).subarray(0, 12)],
  ])("refuses a changed file with %s, and leaves it as it is", async (code, name, bytes) => {
    const cache = folder({ [name]: bytes });
    await expect(download(TOY, cache)).rejects.toMatchObject(refusal(code, `${name}.* Move it away`));
    expect([requests, readFileSync(join(cache, name))]).toEqual([0, bytes]);
  });

  it("names a place that cannot be written", async () => {
    const cache = folder({ toy: "a file, where the folder would be" });
    await expect(download(TOY, cache)).rejects.toMatchObject(
      refusal("UNWRITABLE_FILE", "nodes.txt.gz.* HOPGRAPH_DATA"),
    );
    expect(existsSync(join(cache, "toy/edges.txt"))).toBe(false);
  });

  it("is HOPGRAPH_DATA, or in the user's cache folder", () => {
    expect(cacheFolder({ HOPGRAPH_DATA: "mine", XDG_CACHE_HOME: "/x" }, "linux")).toBe(resolve("mine"));
    expect(cacheFolder({ HOPGRAPH_DATA: "", XDG_CACHE_HOME: "/x" }, "linux")).toBe(join("/x", "hopgraph/data"));
    expect(cacheFolder({}, "linux")).toBe(join(homedir(), ".cache/hopgraph/data"));
    expect(cacheFolder({}, "darwin")).toBe(join(homedir(), "Library/Caches/hopgraph/data"));
    expect(cacheFolder({ LOCALAPPDATA: "/local" }, "win32")).toBe(join("/local", "hopgraph/data"));
  });
});

it.each(["Cora", "constructor"])("an example refuses data named %s, with the choices", (name) => {
  expect(() => choose(name, { wordnet: 1, cora: 2 })).toThrow(`no data named "${name}". Give wordnet or cora.`);
});
