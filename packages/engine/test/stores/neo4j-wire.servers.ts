import { once } from "node:events";
import { createServer } from "node:net";
import { openGraph } from "@hopgraph/engine";
import { beforeAll, describe, expect, it } from "vitest";
import { script } from "../../../../test/support/processes.ts";
import { proxyTo } from "../../../../test/support/proxy.ts";
import { neo4jDatabase } from "./neo4j-database.ts";
import { expectToRideOut } from "./outage.ts";
import { behavesOnTheWire } from "./wire.ts";

const server = neo4jDatabase();

beforeAll(server.clear);
behavesOnTheWire("Neo4j", server);

describe("a connection to Neo4j", () => {
  it("checks the server's certificate under +s, against the authority that the URL names", async () => {
    const checked = server.tlsUrl.replace("+ssc", "+s");
    await expect(openGraph(checked)).rejects.toThrow(/certificate is not trusted.*\?ca=/);
    for (const url of [checked, checked.replace("bolt", "neo4j")]) {
      await using g = await openGraph(`${url}?ca=${encodeURIComponent(server.ca)}`);
      expect(await g.exists("v", [3])).toEqual([true]);
    }
    await expect(openGraph(`${server.url}?ca=x`)).rejects.toThrow(/"ca" needs the scheme/);
  });

  it("lets a process end after a server that never answered", async () => {
    const silent = createServer();
    await once(silent.listen(0, "127.0.0.1"), "listening");
    const code = `import { openGraph } from "hopgraph";
      await openGraph("bolt://127.0.0.1:${silent.address().port}?timeout=300").catch((error) => console.log(error.code));`;
    const { status, stdout } = script(code, [], { timeout: 25_000 });
    silent.close();
    expect([status, stdout]).toEqual([0, "STORE_UNREACHABLE\n"]);
  });

  it("is made again when it is cut in the middle of an epoch", async () => {
    await server.clear();
    await using proxy = await proxyTo(server.url);
    await expectToRideOut(proxy.url, async () => proxy.cut());
  });
});
