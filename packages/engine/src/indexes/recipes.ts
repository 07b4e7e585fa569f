import { type EdgeRoute, type HasCondition, reversed, routesAcross, type TableRef } from "@hopgraph/gsl";
import { asPausable, inRanges, type PausableWork } from "../async/time-slicer.ts";
import { buildCsrInSteps, type Csr, degreeOf, sortByTarget } from "../columns/csr.ts";
import { passingRows } from "../sampling/conditions.ts";
import { heaviestOrder, runningTotals, totalsAfter } from "../sampling/weights.ts";
import { listLiveIndices } from "../tables/live-indices.ts";
import { columnValues, edgeListOf } from "../tables/tables.ts";
import type { DerivedIndexes, IndexRecipe } from "./derived-indexes.ts";
import { changedRows, type RouteUpdate, updateCsr } from "./update-csr.ts";

/** The routes out of the sources and out of the destinations of a type; one if they are the same. */
export function storedRoutes({ tables }: DerivedIndexes, edge: string): EdgeRoute[] {
  const [first, ...rest] = [...routesAcross(tables.schema, edge, "out"), ...routesAcross(tables.schema, edge, "in")];
  return [first, ...rest.filter(({ direction }) => direction !== first.direction).slice(0, 1)];
}

const weightsOf = (derived: DerivedIndexes, edge: string): Float32Array =>
  columnValues(derived.edges(edge), "weight") as Float32Array;

/** The inputs of every index over a route's rows. */
const routeInputs =
  ({ edge, from }: EdgeRoute): ((derived: DerivedIndexes) => unknown[]) =>
  (derived: DerivedIndexes): unknown[] => [derived.edges(edge), derived.nodes(from).extent];

function routeUpdate(route: EdgeRoute, before: DerivedIndexes, after: DerivedIndexes): RouteUpdate {
  return { route, before: before.edges(route.edge), after: after.edges(route.edge) };
}

/** The vertices or edges of a type, in order; undefined if that is 0, 1, 2 and so on. */
export const liveIndices = (table: TableRef): IndexRecipe<Int32Array | undefined> => ({
  key: ["members", table.of, table.type],
  inputs: (derived) => [derived.table(table)],
  build: (derived) => listLiveIndices(derived.table(table)),
});

export const csrIndex = (route: EdgeRoute): IndexRecipe<Csr> => ({
  key: ["csr", route.direction, route.edge],
  inputs: routeInputs(route),
  *build(derived) {
    const { edge, direction, from, to } = route;
    const order = yield* listLiveIndices(derived.edges(edge));
    const options = { direction, vertices: derived.nodes(from).extent, oneType: from === to, order };
    return yield* buildCsrInSteps(edgeListOf(derived.edges(edge)), options);
  },
  update: (known, before, after) => updateCsr(known, routeUpdate(route, before, after), after.nodes(route.from).extent),
});

export const sortedCsrIndex = (route: EdgeRoute): IndexRecipe<Csr> => ({
  key: ["sorted", route.direction, route.edge],
  inputs: routeInputs(route),
  build: (derived) =>
    asPausable(() => sortByTarget(derived.get(csrIndex(route)), derived.get(csrIndex(reversed(route))))),
});

export const heaviestFirstIndex = (route: EdgeRoute): IndexRecipe<Int32Array> => ({
  key: ["heaviest", route.direction, route.edge],
  inputs: routeInputs(route),
  build: (derived) => asPausable(() => heaviestOrder(derived.get(csrIndex(route)), weightsOf(derived, route.edge))),
});

export const cumulativeWeights = (route: EdgeRoute): IndexRecipe<Float64Array> => ({
  key: ["weights", route.direction, route.edge],
  inputs: routeInputs(route),
  *build(derived) {
    const rows = yield* derived.prepare(csrIndex(route));
    const weights = weightsOf(derived, route.edge);
    return yield* runningTotals(rows, (at) => weights[rows.edges[at]]);
  },
  *update(known, before, after) {
    const old = before.get(csrIndex(route));
    const next = after.peek(csrIndex(route));
    const touched = yield* changedRows(routeUpdate(route, before, after));
    return next && touched && (yield* totalsAfter(known, [old, next], touched, weightsOf(after, route.edge)));
  },
});

export const cumulativeDegrees = (route: EdgeRoute): IndexRecipe<Float64Array> => ({
  key: ["degrees", route.direction, route.edge],
  inputs: routeInputs(route),
  build(derived) {
    const rows = derived.get(csrIndex(route));
    const reverse = derived.get(csrIndex(reversed(route)));
    return runningTotals(rows, (at) => degreeOf(reverse, rows.targets[at]));
  },
});

/** 1 for each row of a table that passes the conditions. */
export const conditionFlags = (table: TableRef, conditions: readonly HasCondition[]): IndexRecipe<Uint8Array> => ({
  key: ["has", table.of, table.type, conditions],
  isTransient: true,
  inputs: (derived) => [derived.table(table).columns],
  build: (derived) => passingRows(derived.table(table), conditions),
  update: (known, _, after) => passingRows(after.table(table), conditions, known),
});

/** The rows, live or not, whose weight is NaN or, unless `anySign`, negative. */
export function badWeightRows(table: TableRef, anySign: boolean): IndexRecipe<readonly number[]> {
  function* find(derived: DerivedIndexes, first: number, known: readonly number[]): PausableWork<readonly number[]> {
    const weights = columnValues(derived.table(table), "weight") as Float32Array;
    const found: number[] = [];
    yield* inRanges(weights.length - first, 1 << 16, (from, to) => {
      for (let row = first + from; row < first + to; row++)
        if (Number.isNaN(weights[row]) || (weights[row] < 0 && !anySign)) found.push(row);
    });
    return found.length > 0 ? known.concat(found) : known;
  }
  return {
    key: ["bad weights", table.of, table.type, anySign],
    inputs: (derived) => [derived.table(table).columns],
    build: (derived) => find(derived, 0, []),
    update: (known, before, after) => find(after, before.table(table).stored, known),
  };
}
