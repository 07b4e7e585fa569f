import type { Work } from "../async/pace.ts";
import { Rng } from "../random/rng.ts";
import type { Tables } from "../tables/tables.ts";
import { byAttribute } from "./by-attribute.ts";
import { byCluster } from "./by-cluster.ts";
import { byDegree } from "./by-degree.ts";
import { byPartition } from "./by-partition.ts";
import { byTrial } from "./by-trial.ts";
import { groupsOf, oneGroup, shuffle } from "./line-up.ts";
import { type Network, networkOf, numberTypes } from "./network.ts";
import type { Ordering, OrderStep } from "./ordering.ts";
import { withinGroups } from "./within-groups.ts";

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
        return yield* withinGroups(line, yield* network(), byPartition);
      case "auto":
        return yield* byTrial(line, yield* network(), tables);
    }
  }
  for (const step of ordering) yield* apply(step);
  return line.vertices;
}
