import { openGraph } from "@hopgraph/engine";
import { describe, expect, it } from "vitest";
import { sample, shop } from "../../../../test/support/graphs.ts";
import { proxyTo } from "../../../../test/support/proxy.ts";
import { hubGraph } from "./wire.ts";

const users = async (g) => (await sample(g, 'g.V("user").alias("u")'))[0].u.ids;

/** How a server that holds graphs by name imports them. `sizeOf` counts all that it holds. */
export function importsSafely(title, url, sizeOf) {
  const named = (name, base = url) => `${base}?graph=${name}-${process.pid}&timeout=2000`;

  describe(`an import into ${title}`, () => {
    it("overwrites nothing unless told to, and then leaves nothing behind and misleads no reader", async () => {
      const [small, large] = [await shop(), await hubGraph()];
      await small.save(named("a"));
      const size = await sizeOf();
      await expect(large.save(named("a"))).rejects.toThrow(/already stored here/);
      await using old = await openGraph(named("a"), { memory: "16KiB" });
      expect(await users(old)).toEqual([40, 70, 10]);
      await large.save(named("a"), { replace: true });
      await expect(old.degrees("buy", [40])).rejects.toThrow(/has been replaced/);
      await small.save(named("a"), { replace: true });
      expect(await sizeOf()).toBe(size);
    });

    it("is never opened if it was interrupted, and costs the graph that it was to replace nothing", async () => {
      await using proxy = await proxyTo(url);
      const large = await hubGraph();
      const interrupted = async (options) => {
        proxy.cutAfter(200_000);
        await expect(large.save(named("b", proxy.url), options)).rejects.toMatchObject({ code: "STORE_UNREACHABLE" });
      };
      await interrupted();
      await expect(openGraph(named("b"))).rejects.toThrow(/there is no graph named/);
      await (await shop()).save(named("b"));
      await interrupted({ replace: true });
      await expect(large.save(named("b"), { replace: true, signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
      await using g = await openGraph(named("b"));
      expect(await users(g)).toEqual([40, 70, 10]);
    });
  });
}
