// %% [markdown]
// # An online recommender
// A plain `node:http` server on loopback takes purchases as events, and recommends from each user's neighbourhood as it
// is at that moment. The model has no row for any user, so one whom it has never seen is served after a single event.
// The shop is generated, and everything runs offline.
//
// `npx tsx examples/09-online-recommender.ts` plays a short visit and ends. Given a port, it goes on serving.

// %%
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { graph, HopgraphError, openGraph } from "hopgraph";
import { LinkPredictor } from "hopgraph/nn";
import { type Purchase, shop } from "./data/shop.ts";

// %% [markdown]
// ## Store the graph
// A graph that is opened from a folder has each event on the disk before it acknowledges it.

// %%
const folder = await mkdtemp(join(tmpdir(), "shop-"));
const { items, purchases } = shop();
const loaded = await graph()
  .node("item", { source: items, attrs: { shelf: "string" } })
  .edge("buy", { source: purchases, from: "user", to: "item" })
  .load();
await loaded.save(folder);
await loaded.close();
const g = await openGraph(folder);

// %% [markdown]
// ## Train
// The model learns to tell a purchase from a random pair by what lies around the two. With `embedIds: "none"` it learns
// nothing about any one user, and so has nothing to miss about a new one.

// %%
const query = g.E("buy").batch(256).subgraph({ edge: "buy", direction: "both" }, [10]).alias("around").values();
const model = new LinkPredictor(g, query, { hidden: 16, embedIds: "none", workers: 0 });
await model.fit({ epochs: 10 });

// %% [markdown]
// ## Serve
// An event is an update, which applies wholly or not at all. Its `key` makes a client's retry harmless.

// %%
const LARGEST_BODY = 1 << 20;

async function answer(request: IncomingMessage): Promise<[status: number, body: unknown]> {
  const { pathname, searchParams } = new URL(request.url ?? "/", "http://localhost");
  if (request.method === "POST" && pathname === "/events") {
    // A web page cannot send this type to another site without its consent.
    if (!request.headers["content-type"]?.startsWith("application/json")) return [415, { error: "Send JSON." }];
    if (!(Number(request.headers["content-length"]) <= LARGEST_BODY)) return [413, { error: "Send at most 1 MB." }];
    const events = await json(request).catch(() => undefined);
    if (!Array.isArray(events)) return [400, { error: 'Send a list of { "user", "item" }.' }];
    // Rows are made here: as a source, a client's own text would be taken for the path of a file.
    const buy = events.map((event: Partial<Purchase> | null) => ({ src: event?.user, dst: event?.item }));
    const key = request.headers["idempotency-key"] as string | undefined;
    const { version, applied } = await g.update({ edges: { buy }, key });
    return [200, { version, applied }];
  }
  if (request.method === "GET" && pathname === "/recommendations") {
    const [best] = await model.recommend([searchParams.get("user") ?? ""], { top: 5 });
    return [200, best.map(({ id }) => id)];
  }
  return [404, { error: "Try POST /events, or GET /recommendations?user=user-1." }];
}

const STATUS: Record<string, number> = { UNKNOWN_ID: 404, INVALID_DATA: 400, INVALID_ARGUMENT: 400 };

const server = createServer(async (request, response) => {
  const [status, body] = await answer(request).catch((error): [number, unknown] => {
    if (error instanceof HopgraphError && error.code in STATUS) return [STATUS[error.code], { error: error.message }];
    console.error(error);
    return [500, { error: "The request failed." }];
  });
  response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
});
const port = process.argv[2];
await once(server.listen(Number(port ?? 0), "127.0.0.1"), "listening");
const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
console.log(`Serving on ${address}`);

// %% [markdown]
// ## A visit
// A new user buys a book, and then takes to gardening. One order is sent twice, and one names no real item.

// %%
async function buys(key: string, bought: readonly string[]): Promise<void> {
  const response = await fetch(`${address}/events`, {
    method: "POST",
    headers: { "content-type": "application/json", "idempotency-key": key },
    body: JSON.stringify(bought.map((item) => ({ user: "newcomer", item }))),
  });
  console.log(`Buys ${bought.join(", ")}: ${response.status} ${await response.text()}`);
}

async function asks(): Promise<void> {
  const response = await fetch(`${address}/recommendations?user=newcomer`);
  console.log(`Is offered: ${response.status} ${await response.text()}`);
}

await asks();
await buys("order-1", ["books-3"]);
await asks();
await buys("order-1", ["books-3"]);
await buys("order-2", ["garden-1", "no such item"]);
await buys("order-3", ["garden-1", "garden-2", "garden-5", "garden-8", "garden-13"]);
await asks();

// %% [markdown]
// ## Learn from the new purchases too
// The offers changed without any training. To keep the weights fresh as well, a server would do this every so often.

// %%
const { seeds, version } = await model.catchUp();
console.log(`Learned ${seeds} new purchases, up to version ${version}`);

// %%
if (port !== undefined) await once(process, "SIGINT");
server.close();
model.dispose();
await g.close();
await rm(folder, { recursive: true });
