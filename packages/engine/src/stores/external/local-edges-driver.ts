import { pick } from "../../columns/array-ops.ts";
import { HEAP } from "../../columns/column.ts";
import { degreesOf } from "../../sampling/find-rows.ts";
import { allEdgesOf } from "../../sampling/hop-specs.ts";
import type { HopSpec } from "../../sampling/requests.ts";
import type { Adjacency } from "../../sampling/sampler.ts";
import type { StoreDriver } from "./driver.ts";
import { drawInMemory, filterToTargets } from "./from-lists.ts";

export interface LocalAdjacency {
  readonly adjacency: Adjacency;
  /** The store's index of each edge. Absent when that is its own. */
  readonly members?: Int32Array;
}

/** A driver that samples some edge types in memory, where a split can hide edges. `local` gives nothing for the others. */
export function withLocalEdges(driver: StoreDriver, local: (spec: HopSpec) => LocalAdjacency | undefined): StoreDriver {
  return {
    strategies: driver.strategies,
    read: (...given) => driver.read(...given),
    locate: (...given) => driver.locate(...given),
    cachesItself: driver.cachesItself,
    members: driver.members?.bind(driver),
    draw(draw) {
      const own = local({ route: draw.route, strategy: draw.strategy });
      if (!own) return driver.draw(draw);
      const found = filterToTargets(drawInMemory(own.adjacency, draw), draw.among);
      return { ...found, edges: found.edges && own.members ? pick(own.members, found.edges) : found.edges };
    },
    degrees(route, vertices, past) {
      const own = local(allEdgesOf(route));
      return own ? degreesOf(own.adjacency, vertices, past, HEAP, HEAP) : driver.degrees(route, vertices, past);
    },
  };
}
