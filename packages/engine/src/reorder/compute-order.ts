import type { PausableWork } from "../async/time-slicer.ts";
import { Rng } from "../random/rng.ts";
import type { GraphTables } from "../tables/tables.ts";
import { byAttribute } from "./by-attribute.ts";
import { byCluster } from "./by-cluster.ts";
import { byDegree } from "./by-degree.ts";
import { byPartition } from "./by-partition.ts";
import { byTrial } from "./by-trial.ts";
import { groupsOf, oneGroup, shuffle } from "./grouped-order.ts";
import type { ReorderPlan, ReorderStep } from "./ordering.ts";
import { toUndirected, typeOffsets, type UndirectedGraph } from "./undirected-graph.ts";
import { withinGroups } from "./within-groups.ts";

/** The vertices of all types, numbered as by `typeOffsets`, in their new order. */
export function* computeOrder(tables: GraphTables, ordering: ReorderPlan): PausableWork<Int32Array> {
  const grouped = oneGroup(typeOffsets(tables).count);
  let built: UndirectedGraph | undefined;
  function* graph(): PausableWork<UndirectedGraph> {
    built ??= yield* toUndirected(tables);
    return built;
  }
  function* apply(step: ReorderStep): PausableWork<void> {
    switch (step.kind) {
      case "given":
        return;
      case "random": {
        const rng = new Rng(0);
        for (const [from, to] of groupsOf(grouped)) yield* shuffle(grouped.vertices.subarray(from, to), rng);
        return;
      }
      case "attribute":
        return yield* byAttribute(grouped, tables, step.name);
      case "degree":
        return yield* byDegree(grouped, yield* graph());
      case "cluster":
        return yield* withinGroups(grouped, yield* graph(), byCluster);
      case "partition":
        return yield* withinGroups(grouped, yield* graph(), byPartition);
      case "auto":
        return yield* byTrial(grouped, yield* graph(), tables);
    }
  }
  for (const step of ordering) yield* apply(step);
  return grouped.vertices;
}
