import type { Work } from "../async/pace.ts";
import type { Tables } from "../tables/tables.ts";
import { byCluster } from "./by-cluster.ts";
import { byDegree, isSkewed } from "./by-degree.ts";
import { byPartition } from "./by-partition.ts";
import { gatherSiblings } from "./gather-siblings.ts";
import type { LineUp } from "./line-up.ts";
import type { Network } from "./network.ts";
import { readingCost } from "./reading-cost.ts";
import { withinGroups } from "./within-groups.ts";

/** Beyond so many entries, clustering stands in for partitioning: once siblings are gathered it is nearly as good, and far faster. */
const MOST_TO_PARTITION = 1 << 23;

/**
 * Tries the guideline of "Managing Massive Graphs in Relational DBMS": degree classes if the graph is highly skewed, then a
 * partitioner. It also tries without the classes, which often cut more than they save, and each result with its siblings
 * gathered. It keeps whichever reads the fewest blocks, which may be the order that it was given.
 */
export function* byTrial(line: LineUp, network: Network, tables: Tables): Work<void> {
  const given = line.vertices.slice();
  let least = yield* readingCost(given, network, tables);
  function* consider({ vertices }: LineUp): Work<void> {
    const cost = yield* readingCost(vertices, network, tables);
    if (cost >= least) return;
    least = cost;
    line.vertices.set(vertices);
  }
  for (const hasClasses of (yield* isSkewed(network)) ? [true, false] : [false]) {
    const trial = { vertices: given.slice(), starts: line.starts.slice() };
    if (hasClasses) yield* byDegree(trial, network);
    yield* withinGroups(trial, network, network.targets.length > MOST_TO_PARTITION ? byCluster : byPartition);
    yield* consider(trial);
    yield* gatherSiblings({ vertices: trial.vertices, starts: line.starts }, network);
    yield* consider(trial);
  }
}
