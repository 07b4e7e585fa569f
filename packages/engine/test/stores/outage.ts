import { openGraph } from "@hopgraph/engine";
import { expect } from "vitest";
import { sample } from "../../../../test/support/graphs.ts";
import { hubGraph } from "./wire.ts";

/** An epoch during which `fault` strikes must be that of an undisturbed run: no batch lost, changed or repeated. */
export async function expectToRideOut(url, fault) {
  await (await hubGraph()).save(url);
  await using g = await openGraph(url, { memory: "16KiB" });
  const query = g.parse('g.V("v").shuffle().batch(50).alias("s").outV("e").sample(3).alias("n")');
  const expected = await sample(g, query);
  const batches = [];
  let struck: Promise<void>;
  for await (using batch of g.dataset(query, { workers: 2 })) {
    batches.push(JSON.parse(JSON.stringify(batch)));
    if (batches.length === 5) struck = fault();
    // The workers go on meanwhile, so some of their calls are cut off.
    if (batches.length === 15) await struck;
  }
  expect(batches).toEqual(expected);
  expect(await sample(g, query, { workers: 1 })).toEqual(expected);
}
