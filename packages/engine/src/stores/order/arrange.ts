import type { Work } from "../../pace.ts";
import { Rng } from "../../random/rng.ts";
import type { Tables } from "../memory/tables.ts";
import { byAttribute } from "./by-attribute.ts";
import { byCluster } from "./by-cluster.ts";
import { byDegree } from "./by-degree.ts";
import { byPartition } from "./by-partition.ts";
import { groupsOf, type LineUp, oneGroup, placesOf, shuffle } from "./line-up.ts";
import { induced, type Network, networkOf, numberTypes } from "./network.ts";
import type { Ordering, OrderStep } from "./ordering.ts";

/** Lines up each group by the edges within it. */
function* withinGroups(line: LineUp, network: Network, method: (group: Network) => Work<LineUp>): Work<void> {
  const places = yield* placesOf(line.vertices);
  for (const [from, to] of groupsOf(line)) {
    if (to - from <= 2) continue;
    const members = line.vertices.slice(from, to);
    const { vertices, starts } = yield* method(yield* induced(network, members, places, from));
    line.vertices.set(
      vertices.map((i) => members[i]),
      from,
    );
    line.starts.set(starts, from);
  }
}

/** The vertices of all types, numbered as by `numberTypes`, in their new order. */
export function* arranged(tables: Tables, ordering: Ordering): Work<Int32Array> {
  const line = oneGroup(numberTypes(tables).count);
  let built: Network | undefined;
  function* network(): Work<Network> {
    built ??= yield* networkOf(tables);
    return built;
  }
  function* apply(step: OrderStep): Work<void> {
    switch (step.kind) {
      case "given":
        return;
      case "random": {
        const rng = new Rng(0);
        for (const [from, to] of groupsOf(line)) yield* shuffle(line.vertices.subarray(from, to), rng);
        return;
      }
      case "attribute":
        return yield* byAttribute(line, tables, step.name);
      case "degree":
        return yield* byDegree(line, yield* network());
      case "cluster":
        return yield* withinGroups(line, yield* network(), byCluster);
      case "partition":
      case "auto":
        return yield* withinGroups(line, yield* network(), byPartition);
    }
  }
  for (const step of ordering) yield* apply(step);
  return line.vertices;
}
