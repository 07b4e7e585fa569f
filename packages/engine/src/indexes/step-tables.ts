import type { EdgeRoute, FieldRef, HasCondition, NegativeStep, TableRef, TemporalOptions } from "@hopgraph/gsl";
import { reversed, strategyNeeds, traitsOf } from "@hopgraph/gsl";
import { asPausable } from "../async/time-slicer.ts";
import { invalidData } from "../checks/errors.ts";
import type { Column } from "../columns/column.ts";
import { degreeOf } from "../columns/csr.ts";
import { idText } from "../columns/text-column.ts";
import { merged } from "../platform/merged.ts";
import type { FieldValue } from "../sampling/conditions.ts";
import { fieldReader, isInMask, type VertexMask } from "../sampling/conditions.ts";
import type { TimedLists } from "../sampling/hidden-neighbours.ts";
import { buildNegativePool, type NegativePool } from "../sampling/negative-pool.ts";
import type { EdgesByTime } from "../sampling/negative-samplers.ts";
import type { HopSpec } from "../sampling/requests.ts";
import type { NegativeTables } from "../sampling/sample-negatives.ts";
import type { Adjacency } from "../sampling/sampler.ts";
import type { EdgeLookup } from "../sampling/window-cursor.ts";
import { columnValues, edgeListOf, indexOfRow, rowOf, timestampsOf } from "../tables/tables.ts";
import type { DerivedIndexes, IndexRecipe } from "./derived-indexes.ts";
import * as recipes from "./recipes.ts";
import { appearancesIndex, neighbourTimesFor } from "./time-indexes.ts";

// The derived tables that each kind of step reads. The number of seeds decides whether optional ones are worth building.

type HasConditions = readonly HasCondition[];

/** By row. Undefined if none of the conditions is on this table. */
export function passingFlags(derived: DerivedIndexes, table: TableRef, has?: HasConditions): Uint8Array | undefined {
  const own = has?.filter(({ of }) => of === table.of) ?? [];
  return own.length === 0 ? undefined : derived.get(recipes.conditionFlags(table, own));
}

function vertexMask(derived: DerivedIndexes, type: string, has?: HasConditions): VertexMask | undefined {
  const flags = passingFlags(derived, { of: "nodes", type }, has);
  return flags && { flags, moved: derived.nodes(type).moved };
}

/** Makes sure that a table's weights can be drawn by, or with `anySign` ranked by. */
function checkWeights(derived: DerivedIndexes, ref: TableRef, anySign = false): void {
  const table = derived.table(ref);
  const badRows = derived.get(recipes.badWeightRows(ref, anySign));
  const row = badRows.find((bad) => rowOf(table, indexOfRow(table, bad)) === bad);
  if (row === undefined) return;
  const id = (type: string, vertex: number): string =>
    idText(derived.nodes(type).columns.get("id") as Column, rowOf(derived.nodes(type), vertex));
  const { src, dst } = edgeListOf(table);
  const subject =
    "ids" in table
      ? id(ref.type, indexOfRow(table, row))
      : `edge from ${id(table.from, src[row])} to ${id(table.to, dst[row])}`;
  const rule = anySign ? "Ranking by weight needs numbers" : "Sampling by weight needs weights of 0 or more";
  const problem = `The ${ref.type} ${subject} has the weight ${columnValues(table, "weight")?.[row]}.`;
  throw invalidData(`${problem} ${rule}: correct it, or use another strategy.`);
}

export function adjacencyFor(
  derived: DerivedIndexes,
  { route, strategy, has }: HopSpec,
  seeds: number,
  temporal?: TemporalOptions,
): Adjacency {
  const listsOn = (own: EdgeRoute): TimedLists => ({
    csr: derived.get(recipes.csrIndex(own)),
    neighbourTimes: (temporal?.nodes ?? temporal?.ownEdges) && neighbourTimesFor(derived, own, temporal.nodes === true),
  });
  const table = derived.edges(route.edge);
  const ref = { of: "edges", type: route.edge } as const;
  const plain = {
    ...listsOn(route),
    timeline: timestampsOf(table),
    weights: columnValues<Float32Array>(table, "weight"),
    edgePasses: passingFlags(derived, ref, has),
    vertexPasses: vertexMask(derived, route.to, has),
  };
  if (typeof strategy === "object") return merged(plain, { module: derived.modules.get(strategy.custom) });
  const traits = traitsOf(strategy);
  if (strategyNeeds(strategy, "weight")) checkWeights(derived, ref, traits.choice === "ranked");
  const reverse = strategyNeeds(strategy, "degree") ? listsOn(reversed(route)) : undefined;
  const ifWorthIt = <T>(recipe: IndexRecipe<T>): T | undefined => derived.getIfWorthBuilding(recipe, seeds, route.from);
  const tables = {
    weightTotals: () => ({ totals: derived.get(recipes.cumulativeWeights(route)) }),
    degreeTotals: () => ({ totals: ifWorthIt(recipes.cumulativeDegrees(route)) }),
    heaviestFirst: () => ({ heaviest: ifWorthIt(recipes.heaviestFirstIndex(route)) }),
  };
  return merged(plain, { reverse, ...(traits.table && tables[traits.table]()) });
}

export const edgeLookupFor = (derived: DerivedIndexes, route: EdgeRoute, seeds: number): EdgeLookup => ({
  csr: derived.get(recipes.csrIndex(route)),
  sorted: derived.getIfWorthBuilding(recipes.sortedCsrIndex(route), seeds, route.from),
});

function negativePoolIndex(
  { type, route, strategy, has }: NegativeStep,
  isByTime: boolean,
  shared?: FieldRef,
): IndexRecipe<NegativePool> {
  const counted = strategy === "in_degree" ? route : undefined;
  const readsRows = strategy === "node_weight" || has !== undefined || shared !== undefined || isByTime;
  function build(derived: DerivedIndexes): NegativePool {
    const table = derived.nodes(type);
    const byVertex = (weightOf: (vertex: number) => number): Float64Array =>
      new Float64Array(table.extent).map((_, vertex) => (rowOf(table, vertex) < 0 ? 0 : weightOf(vertex)));
    const own = columnValues(table, "weight") as Float32Array;
    const reverse = counted && derived.get(recipes.csrIndex(reversed(counted)));
    const weights = {
      random: () => undefined,
      node_weight: () => byVertex((vertex) => own[rowOf(table, vertex)]),
      in_degree: () => reverse && byVertex((vertex) => degreeOf(reverse, vertex)),
    }[strategy]();
    const test = vertexMask(derived, type, has);
    const isMember = (vertex: number): boolean => rowOf(table, vertex) >= 0 && isInMask(test, vertex);
    const field = shared && fieldReader(table, shared);
    const valuesOf = (vertex: number): readonly FieldValue[] | undefined =>
      rowOf(table, vertex) < 0 ? undefined : field?.at(rowOf(table, vertex));
    const isFiltered = test || table.count < table.extent;
    const times = isByTime ? columnValues<Float64Array>(table, "time") : undefined;
    return buildNegativePool(table.extent, {
      weights,
      isMember: isFiltered ? isMember : undefined,
      shared: field && valuesOf,
      times: times && byVertex((vertex) => times[rowOf(table, vertex)]),
    });
  }
  return {
    key: ["pool", type, strategy, counted, has, shared, isByTime],
    isTransient: has !== undefined,
    inputs(derived) {
      const table = derived.nodes(type);
      return [table.count, table.extent, readsRows && table, counted && derived.edges(counted.edge)];
    },
    build: (derived) => asPausable(() => build(derived)),
  };
}

export function negativesFor(
  derived: DerivedIndexes,
  step: NegativeStep,
  temporal: TemporalOptions | undefined,
  seeds: number,
): NegativeTables {
  const { route, type, where, has, strategy } = step;
  if (strategy === "node_weight") checkWeights(derived, { of: "nodes", type });
  const edges = route && derived.edges(route.edge);
  const hidesAny = (own: string): boolean => temporal?.nodes === true && derived.tables.schema.nodes[own].timed;
  const countsInWindow = route && edges && temporal && strategy === "in_degree";
  const orderOn = (own: EdgeRoute): Pick<EdgesByTime, "order" | "appearances"> =>
    hidesAny(own.from) || hidesAny(own.to)
      ? { appearances: derived.get(appearancesIndex(own)) }
      : { order: derived.get(recipes.liveIndices({ of: "edges", type: own.edge })) };
  return {
    joins: route && edgeLookupFor(derived, route, seeds),
    timeline: edges && timestampsOf(edges),
    ends: countsInWindow ? { ...edgeListOf(edges), ...orderOn(route) } : undefined,
    passes: vertexMask(derived, type, has),
    pools: [...(where?.share ?? []), undefined].map((shared) =>
      derived.get(negativePoolIndex(step, hidesAny(type), shared && { name: shared.name, isAttr: shared.isAttr })),
    ),
  };
}
