import { HEAP } from "../../columns/column.ts";
import { pick } from "../../columns/pick.ts";
import { wholeRoute } from "../../sampling/crossings.ts";
import { degreesOf } from "../../sampling/find-rows.ts";
import type { Crossing } from "../../sampling/requests.ts";
import type { Adjacency } from "../../sampling/sampler.ts";
import type { Driver } from "./driver.ts";
import { drawInMemory, onlyAmong } from "./from-lists.ts";

export interface HeldCrossing {
  readonly adjacency: Adjacency;
  /** The store's index of each edge. Absent when that is its own. */
  readonly members?: Int32Array;
}

/** A driver that crosses some edge types in memory, where a split can hide edges. `held` gives nothing for the others. */
export function withHeldEdges(driver: Driver, held: (crossing: Crossing) => HeldCrossing | undefined): Driver {
  return {
    strategies: driver.strategies,
    read: (...given) => driver.read(...given),
    locate: (...given) => driver.locate(...given),
    keeps: driver.keeps,
    members: driver.members?.bind(driver),
    draw(draw) {
      const own = held({ route: draw.route, strategy: draw.strategy });
      if (!own) return driver.draw(draw);
      const found = onlyAmong(drawInMemory(own.adjacency, draw), draw.among);
      return { ...found, edges: found.edges && own.members ? pick(own.members, found.edges) : found.edges };
    },
    degrees(route, vertices, past) {
      const own = held(wholeRoute(route));
      return own ? degreesOf(own.adjacency, vertices, past, HEAP, HEAP) : driver.degrees(route, vertices, past);
    },
  };
}
