import { HopgraphError } from "./errors.ts";
import type { Schema, StoreName } from "./schema.ts";

const NAMES: Record<StoreName, string> = {
  memory: "memory",
  disk: 'a folder that is opened with "memory"',
  postgres: "PostgreSQL",
  neo4j: "Neo4j",
  redis: "Redis",
};

const SERVERS = ["postgres", "neo4j", "redis"] as const;
const OUTSIDE = ["disk", ...SERVERS] as const;

/** What some stores cannot do, and which. */
const GAPS = {
  since: { what: '"since", and so catching up,', stores: OUTSIDE },
  ppr: { what: 'by("ppr"), which would ask once for each row,', stores: SERVERS },
  pastDegrees: { what: "Drawing negatives by in_degree under temporal()", stores: OUTSIDE },
  createIndex: { what: "createIndex()", stores: OUTSIDE },
  compress: { what: "compress()", stores: OUTSIDE },
  update: { what: "Updating or compacting a graph", stores: ["disk", "postgres", "neo4j"] },
} satisfies Record<string, { readonly what: string; readonly stores: readonly StoreName[] }>;

export function unsupported(store: StoreName, feature: keyof typeof GAPS): HopgraphError {
  const remedy = store === "disk" ? 'Open it without "memory".' : "Import the graph into a folder, and open that.";
  return new HopgraphError("UNSUPPORTED", `${GAPS[feature].what} does not work on ${NAMES[store]}. ${remedy}`);
}

export function checkSupport({ store }: Schema, feature: keyof typeof GAPS): void {
  if ((GAPS[feature].stores as readonly StoreName[]).includes(store)) throw unsupported(store, feature);
}
