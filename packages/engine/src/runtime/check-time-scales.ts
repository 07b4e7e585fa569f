import { type Plan, type TableRef, tablesOf } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import { type ScaleConflict, scaleConflicts } from "../ingest/table-times.ts";
import { driverSpecsOf } from "../sampling/hop-specs.ts";
import type { GraphStore } from "../stores/store.ts";

/** Found once for each version, since every request is checked. */
const conflictsOfStores = new WeakMap<GraphStore, readonly ScaleConflict[]>();

/** Refuses a temporal query that would compare times on two scales. */
export function checkTimeScales(store: GraphStore, { steps }: Plan, hasGivenPairs: boolean): void {
  const [source] = steps;
  if (!source.temporal) return;
  const conflicts = conflictsOfStores.get(store) ?? scaleConflicts(store.schema, store.readings);
  conflictsOfStores.set(store, conflicts);
  if (conflicts.length === 0) return;

  const hasGivenTimes = hasGivenPairs || (source.kind === "V" && source.times !== undefined);
  const routes = steps.flatMap(driverSpecsOf).map(({ route }) => route);
  const { nodes, ownEdges } = source.temporal;
  const neighbours = routes.filter(({ direction }) => nodes || (ownEdges && direction !== "out")).map(({ to }) => to);
  const negatives = steps.flatMap((step) => (nodes && step.kind === "negative" ? step.type : []));
  const compared: TableRef[] = [
    ...(hasGivenTimes ? [] : tablesOf(source)),
    ...routes.map(({ edge }): TableRef => ({ of: "edges", type: edge })),
    ...[...neighbours, ...negatives].map((type): TableRef => ({ of: "nodes", type })),
  ];
  const isCompared = (table: TableRef): boolean =>
    compared.some(({ of, type }) => of === table.of && type === table.type);
  const conflict = conflicts.find(({ tables }) => tables.every(isCompared));
  if (conflict) throw invalidData(conflict.message);
}
