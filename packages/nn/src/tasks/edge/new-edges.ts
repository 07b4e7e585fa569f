import { type Graph, graph, HopgraphError, type Id } from "@hopgraph/engine";
import { checkKeys } from "@hopgraph/engine/internal";
import { show, timeAmong } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import { currentTime } from "../../infer/node-batches.ts";
import type { Pairs } from "../link/link-pairs.ts";
import type { EdgeReadout } from "./edge-readout.ts";
import { type EdgeRows, EdgeTable } from "./edge-table.ts";

/**
 * Edges that need not be in the graph, though their ends must. They have whatever the model reads of an edge.
 *
 * @example
 * using fraud = await EdgeClassifier.load("runs/fraud", g);
 * await fraud.predict({ src: [40, 40], dst: ["A-17", "B-2"], attrs: { amount: [12.5, 80] } });
 */
export interface NewEdges extends Omit<Pairs, "relations"> {
  /** For each attribute, a value for each edge, as a row of a table would hold it. */
  readonly attrs?: Readonly<Record<string, ArrayLike<unknown>>>;
  readonly weights?: ArrayLike<number>;
}

/** Loads a table of edges by itself, with the columns that a model reads. */
async function loadEdges(
  { route, edgeInput }: EdgeReadout,
  { schema }: Graph,
  options: { source: string | object[]; time?: string | number; format?: { header: boolean } },
  signal?: AbortSignal,
): Promise<EdgeTable> {
  const { edge, from, to } = route;
  const types = Object.entries(edgeInput.attrs).map(([name, { type, size }]) => [name, { type, size }]);
  const own = { from, to, attrs: Object.fromEntries(types), weight: edgeInput.weighted ? "weight" : undefined };
  const one = graph().node(from, { idType: schema.nodes[from].idType });
  const both = from === to ? one : one.node(to, { idType: schema.nodes[to].idType });
  await using loaded = await both.edge(edge, { ...own, ...options } as never).load({ signal });
  return await EdgeTable.read(loaded, edge, Object.keys(edgeInput.attrs));
}

/** Times since 1970 in another unit, or another column taken for the time, would show an edge no past or all of it. */
function checkTimeScale({ schema }: Graph, edge: string, times: Iterable<number>): void {
  const { first = 0, last = 0 } = schema.edges[edge].timeRange ?? {};
  for (const time of first >= 1e8 ? times : []) {
    if (time > first / 100 && time < last * 100) continue;
    throw badArgument(
      `The time ${time} is on another scale than those of ${show(edge)}, which go from ${first} to ${last}. Give times in that unit; dates are milliseconds.`,
    );
  }
}

/** Finds their ends in the model's graph. Without times, they are as of the present. */
async function locate(readout: EdgeReadout, g: Graph, rows: Omit<EdgeRows, "src" | "dst">): Promise<EdgeRows> {
  const { ids, attrs, weight } = rows;
  if (ids.src.length === 0) return { ids, attrs, time: rows.time, src: new Int32Array(), dst: new Int32Array() };
  checkTimeScale(g, readout.route.edge, rows.time ?? []);
  const src = await g.lookup(readout.route.from, ids.src, []);
  const dst = await g.lookup(readout.route.to, ids.dst, []);
  const time = readout.isTemporal ? (rows.time ?? new Float64Array(src.length).fill(currentTime(g))) : undefined;
  return {
    ids: { src: src.ids, dst: dst.ids } as EdgeRows["ids"],
    src: src.index,
    dst: dst.index,
    time,
    attrs,
    weight,
  };
}

export async function givenEdges(readout: EdgeReadout, g: Graph, edges: NewEdges): Promise<EdgeRows> {
  checkKeys(edges, ["src", "dst", "times", "attrs", "weights"]);
  const { src, dst, times, attrs = {}, weights } = edges;
  const { edgeInput, isTemporal } = readout;
  const names = Object.keys(edgeInput.attrs);
  checkKeys(attrs, names);
  if (times && !isTemporal) throw badArgument('"times" needs a model of a temporal() query.');
  const lists: [string, ArrayLike<unknown> | undefined][] = [
    ...Object.entries({ src, dst, ...(times && { times }), ...(edgeInput.weighted && { weights }) }),
    ...names.map((name): [string, ArrayLike<unknown>] => [`attrs.${name}`, attrs[name]]),
  ];
  for (const [name, list] of lists)
    if (typeof list !== "object" || list?.length !== src?.length)
      throw badArgument(`The model reads ${show(name)}, which must be a list with an entry for each edge.`);
  const time = times && Float64Array.from(times as ArrayLike<unknown>, (own) => timeAmong(g.schema.edges, own));
  const ends = { ids: { src, dst }, time, weight: weights && Float32Array.from(weights), attrs: {} };
  if (names.length === 0 || src.length === 0) return locate(readout, g, ends);
  const source = Array.from(src, (_, i) => ({
    ...{ "\0src": src[i], "\0dst": dst[i], weight: weights?.[i] },
    ...Object.fromEntries(names.map((name) => [name, attrs[name][i]])),
  }));
  const { attrs: loaded } = await loadEdges(readout, g, { source, src: "\0src", dst: "\0dst" } as never);
  return locate(readout, g, { ...ends, attrs: loaded });
}

const TIME_NAMES = ["timestamp", "time"];

const lacksColumn = (error: unknown): error is HopgraphError =>
  error instanceof HopgraphError && /no column|no header to find/.test(error.message);

/**
 * The edges of a file: source and destination first, and attributes, `weight` and `time` by name. Where the model reads
 * nothing else of an edge, any third column is the time.
 */
export async function edgesInFile(
  readout: EdgeReadout,
  g: Graph,
  source: string,
  signal?: AbortSignal,
): Promise<EdgeRows> {
  const { edgeInput, isTemporal, route } = readout;
  const named = [...Object.keys(edgeInput.attrs), ...(edgeInput.weighted ? ["weight"] : [])];
  const times = !isTemporal ? [undefined] : [...TIME_NAMES, ...(named.length > 0 ? [] : [2, undefined])];

  async function read([time, ...others]: typeof times, format?: { header: boolean }): Promise<EdgeTable> {
    return loadEdges(readout, g, { source, time, format }, signal).catch((error) => {
      if (!lacksColumn(error)) throw error;
      if (others.length > 0) return read(others, format);
      const more = [...named, ...(isTemporal && named.length > 0 ? ["time"] : [])]
        .map((name) => `, ${show(name)}`)
        .join("");
      const message = `This model needs the columns source, destination${more}. ${error.message}`;
      throw new HopgraphError(error.code, message, { cause: error });
    });
  }

  const table = await read(times);
  const { nodes } = g.schema;
  if (named.length > 0 || [route.from, route.to].some((type) => nodes[type].idType === "int"))
    return locate(readout, g, table);
  // With text ids, the first row is taken for a header. It is an edge after all if the graph has both its ends.
  const whole = await read(times, { header: false }).catch(() => signal?.throwIfAborted());
  const hasAll = async (type: string, ids: ArrayLike<Id>): Promise<boolean> =>
    (await g.exists(type, ids)).every(Boolean);
  const isWhole = whole && (await hasAll(route.from, whole.ids.src)) && (await hasAll(route.to, whole.ids.dst));
  return locate(readout, g, isWhole ? whole : table);
}
