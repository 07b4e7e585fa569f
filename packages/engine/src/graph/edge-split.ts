import { choices, edgeChoice, type Schema, show, type TableSchema } from "@hopgraph/gsl";
import { checkKeys, checkOption, wholeNumber } from "../checks/check-options.ts";
import { invalidArgument } from "../checks/errors.ts";
import type { SplitEdgeType } from "../indexes/split-stages.ts";
import { type SplitKind, splitKindOf } from "../ingest/fields/splits.ts";
import { type EdgeSplitRequest, type SplitStage, STAGES } from "../stores/store.ts";

/**
 * How edges are held out.
 *
 * @example
 * g.splitEdges("message", { by: "time", validation: 0.15, test: 0.15 });
 */
export interface EdgeSplitOptions {
  /**
   * `random` keeps all edges between two vertices in one part; `time` holds out the newest; `column` follows the
   * edges' own splits. Default: `column` if they have any and no share is given, otherwise `random`. Under `time`, several
   * types are cut at the same moments, and any among them that has no times is held out at random.
   */
  readonly by?: "random" | "time" | "column";
  /** Default: what the other two leave. */
  readonly train?: number;
  /** Default 0.05. */
  readonly validation?: number;
  /** Default 0.1. */
  readonly test?: number;
  readonly seed?: number;
  /** Holds out only edges added after this version and not set since; the shares are of those, and may leave none of them to train on. */
  readonly since?: number;
  /**
   * With `since`: does not hold out a new edge that the existing edges give away. By time, that is one dated before the
   * newest existing edge. At random, it is one that repeats an existing pair, unless its time is later.
   */
  readonly unseenOnly?: boolean;
  /** Other edge types that hold the same edges reversed. Default: those that mostly do. */
  readonly reverse?: string | readonly string[];
}

/** Which of a table's own splits is for each stage. */
export function splitNames(
  type: string,
  { splits }: TableSchema,
): { train: string } & Partial<Record<SplitStage, string>> {
  const names = Object.keys(splits);
  const nameOf = (kind: SplitKind): string | undefined => {
    const found = names.filter((name) => splitKindOf(name) === kind);
    if (found.length <= 1) return found[0];
    throw invalidArgument(`${show(type)} has both the splits ${found.map(show).join(" and ")}. Give them one name.`);
  };
  const train = nameOf("train");
  const validation = nameOf("val");
  const test = nameOf("test") ?? nameOf("holdout");
  if (names.length === 0)
    throw invalidArgument(`${show(type)} has no splits. Name its "split" column when you load it.`);
  if (train === undefined)
    throw invalidArgument(`${show(type)} has no split named "train", only ${names.map(show).join(", ")}.`);
  return { train, validation, test };
}

/** For each split type, those of the `given` ones that join its ends the other way. */
function reverseTypes(schema: Schema, edges: readonly string[], given: string | readonly string[]): string[][] {
  const reverses = (edge: string, name: string): boolean => {
    const other = schema.edges[edgeChoice(schema, name).edge];
    return name !== edge && other.from === schema.edges[edge].to && other.to === schema.edges[edge].from;
  };
  const names = [given].flat();
  const stray = names.find((name) => !edges.some((edge) => reverses(edge, name)));
  if (stray === undefined) return edges.map((edge) => names.filter((name) => reverses(edge, name)));
  const { from, to } = schema.edges[edges[0]];
  const expected = `another edge type ${edges.length > 1 ? "between the same ends" : `from ${show(to)} to ${show(from)}`}`;
  throw invalidArgument(`The reverse of ${edges.map(show).join(" or ")} is ${expected}, not ${show(stray)}.`);
}

function checkTimes(schema: Schema, edges: readonly string[], since: number | undefined): void {
  const names = edges.map(show).join(" and ");
  const tables = edges.map((edge) => schema.edges[edge]).filter(({ timed }) => timed);
  if (tables.length === 0) {
    const [has, its] = edges.length > 1 ? ["have", "their"] : ["has", "its"];
    throw invalidArgument(`${names} ${has} no times to split by. Name ${its} "time" column when you load it.`);
  }
  const moments = new Set(tables.flatMap(({ count, timeRange }) => (count ? [timeRange?.first, timeRange?.last] : [])));
  if (since === undefined && moments.size === 1)
    throw invalidArgument(
      `All ${names} edges have the same time, so none is newer than another. Split them at random.`,
    );
}

/** The request, and how it holds edges out. */
export function splitRequest(
  schema: Schema,
  given: string | readonly string[],
  options: EdgeSplitOptions,
): EdgeSplitRequest & Pick<SplitEdgeType, "by"> {
  checkKeys(options, ["by", "train", "validation", "test", "seed", "reverse", "since", "unseenOnly"]);
  const edges = [given].flat().map((edge) => edgeChoice(schema, edge).edge);
  if (edges.length === 0 || new Set(edges).size < edges.length)
    throw invalidArgument(`Name at least one edge type to split, and each only once, got ${show(given)}.`);
  const hasShares = STAGES.some((stage) => options[stage] !== undefined);
  const hasSplits = edges.every((edge) => Object.keys(schema.edges[edge].splits).length > 0);
  const { by = hasSplits && !hasShares ? "column" : "random", seed = 0, reverse, since } = options;
  const { unseenOnly } = options;
  checkOption("unseenOnly", unseenOnly, "true or false", typeof unseenOnly === "boolean");
  const ways = ["random", "time", "column"];
  if (!ways.includes(by)) throw invalidArgument(`Unknown way to split, ${show(by)}. ${choices(by, ways)}`);
  if (by === "time") checkTimes(schema, edges, since);
  if (by === "column" && hasShares)
    throw invalidArgument(
      'A split by column takes no shares. Leave out the option "validation" and the option "test".',
    );

  for (const stage of STAGES) {
    const share = options[stage];
    checkOption(stage, share, "a share from 0 to 1", typeof share === "number" && share >= 0 && share <= 1);
  }
  const { validation = 0.05, test = 0.1, train = 1 - validation - test } = options;
  if (train <= (since === undefined ? 0 : -1e-9) || Math.abs(train + validation + test - 1) > 1e-9) {
    const got =
      options.train === undefined
        ? `but ${validation} and ${test} leave none. Lower the option "validation" or the option "test"`
        : `got ${train}, ${validation} and ${test}`;
    throw invalidArgument(`The shares must add up to 1 and leave some to train on, ${got}.`);
  }
  const reverses = reverse === undefined ? [] : reverseTypes(schema, edges, reverse);
  const types = edges.map((edge, at): SplitEdgeType => {
    const table = schema.edges[edge];
    const names = by === "column" ? splitNames(edge, table) : {};
    return { edge, by: by === "time" && !table.timed ? "random" : by, names, reverse: reverses[at] };
  });
  return {
    ...{ types, by, validation, test, unseenOnly },
    seed: wholeNumber("seed", seed, 0),
    since: since === undefined ? undefined : wholeNumber("since", since, 0),
  };
}
