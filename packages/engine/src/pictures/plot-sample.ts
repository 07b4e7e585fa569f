import { choices, show } from "@hopgraph/gsl";
import type { EgoGraph } from "../batch/ego-graph.ts";
import type { SubGraph } from "../batch/sub-graph.ts";
import { checkKeys, checkOption, wholeNumber } from "../checks/check-options.ts";
import { invalidArgument } from "../checks/errors.ts";
import { egoScene } from "./ego-scene.ts";
import { draw, type Picture } from "./picture.ts";
import { subgraphScene } from "./subgraph-scene.ts";

/**
 * What to draw of a sample.
 *
 * @example
 * await plotSample(batch.subGraph("around"), { seeds: 2, colourBy: "hop", nameBy: "title" });
 */
export interface PlotSampleOptions {
  /** How many seeds to draw, from the first. Default: as many as fit. */
  readonly seeds?: number;
  /** The most vertices to draw, up to 1,000. Default 120. */
  readonly limit?: number;
  /** Default: the type if there are several, else the label if there is one, else the hop. */
  readonly colourBy?: "type" | "label" | "hop";
  /** A `string` or `tokens` attribute to show in place of ids, for the vertices that have it. */
  readonly nameBy?: string;
}

function checkName(sample: EgoGraph | SubGraph, nameBy: string): void {
  const parts =
    sample.kind === "ego" ? [sample.ego, ...sample.hops.map((hop) => hop.vertices)] : Object.values(sample.nodes);
  const attrs = parts.flatMap((part) => Object.entries(part.attrs));
  const names = [...new Set(attrs.filter(([, attr]) => "vocabulary" in attr).map(([name]) => name))];
  if (names.includes(nameBy)) return;
  const expected = "a string or tokens attribute that the sample holds";
  throw invalidArgument(`"nameBy" must be ${expected}, got ${show(nameBy)}. ${choices(nameBy, names)}`);
}

/**
 * Draws an EgoGraph as a ring for each hop, or a SubGraph as a network. The batch may be released as soon as this is called.
 *
 * @example
 * const picture = await plotSample(batch.egoGraph("u"));
 */
export async function plotSample(sample: EgoGraph | SubGraph, options: PlotSampleOptions = {}): Promise<Picture> {
  if (sample?.kind !== "ego" && sample?.kind !== "subgraph")
    throw invalidArgument(`plotSample() takes batch.egoGraph(alias) or batch.subGraph(alias), got ${show(sample)}.`);
  checkKeys(options, ["seeds", "limit", "colourBy", "nameBy"]);
  const { colourBy, nameBy } = options;
  checkOption("colourBy", colourBy, '"type", "label" or "hop"', ["type", "label", "hop"].includes(colourBy as string));
  if (nameBy !== undefined) checkName(sample, nameBy);
  const limit = wholeNumber("limit", options.limit ?? 120, 2, 1000);
  const seeds = options.seeds === undefined ? undefined : wholeNumber("seeds", options.seeds, 1);
  const scene =
    sample.kind === "ego" ? egoScene(sample, limit, seeds, nameBy) : subgraphScene(sample, limit, seeds, nameBy);
  const { sampleFigure } = await import("./sample-figure.ts");
  return draw(sampleFigure(scene, colourBy));
}
