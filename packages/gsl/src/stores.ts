import { HopgraphError } from "./errors.ts";
import type { Schema, StoreName } from "./schema.ts";

const NAMES: Record<StoreName, string> = {
  memory: "memory",
  disk: 'a folder that is opened with "memory"',
  postgres: "PostgreSQL",
  neo4j: "Neo4j",
  redis: "Redis",
};

const DATABASES = ["postgres", "neo4j", "redis"] as const;
const EXTERNAL = ["disk", ...DATABASES] as const;

/** What some stores cannot do, and which. */
const UNSUPPORTED_FEATURES = {
  since: { what: '"since", and so catching up,', stores: EXTERNAL },
  ppr: { what: 'by("ppr"), which would ask once for each row,', stores: DATABASES },
  pastDegrees: { what: "Drawing negatives by in_degree under temporal()", stores: EXTERNAL },
  createIndex: { what: "createIndex()", stores: EXTERNAL },
  compress: { what: "compress()", stores: EXTERNAL },
  update: { what: "Updating or compacting a graph", stores: ["disk", "postgres", "neo4j"] },
} satisfies Record<string, { readonly what: string; readonly stores: readonly StoreName[] }>;

export function unsupported(store: StoreName, feature: keyof typeof UNSUPPORTED_FEATURES): HopgraphError {
  const remedy = store === "disk" ? 'Open it without "memory".' : "Import the graph into a folder, and open that.";
  const { what } = UNSUPPORTED_FEATURES[feature];
  return new HopgraphError("UNSUPPORTED", `${what} does not work on ${NAMES[store]}. ${remedy}`);
}

export function checkSupport({ store }: Schema, feature: keyof typeof UNSUPPORTED_FEATURES): void {
  if ((UNSUPPORTED_FEATURES[feature].stores as readonly StoreName[]).includes(store)) throw unsupported(store, feature);
}
