import type { Labels, Picture } from "@hopgraph/engine";
import {
  assignColours,
  checkKeys,
  draw,
  fitInto,
  labelAt,
  MUTED,
  PALETTE,
  PAPER,
  type Point2D,
  permutation,
  pixelAxes,
  Rng,
  WIDTH,
  wholeNumber,
} from "@hopgraph/engine/internal";
import { counted, shortened, show, withCommas } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import type { Vectors } from "../search/vectors.ts";

/**
 * What to draw of some vectors.
 *
 * @example
 * const papers = await model.embed();
 * await plotEmbeddings(papers, { labels: (await g.lookup("paper", papers.ids, [])).label });
 */
export interface PlotEmbeddingsOptions {
  /** What to colour by: a value for each vector, in their order, or the `label` of a lookup of their ids. */
  readonly labels?: ArrayLike<string | number | bigint | boolean | null | undefined> | Labels;
  /** The most vectors to draw, up to 10,000. Of more, a random sample is drawn. Default 1,500. */
  readonly limit?: number;
  /** Fixes that sample and the layout. Default 0. */
  readonly seed?: number;
}

/** Up to so many points carry their ids. */
const MOST_NAMED = 60;

function labelReader(
  labels: NonNullable<PlotEmbeddingsOptions["labels"]>,
  count: number,
): (row: number) => string | undefined {
  const isObject = typeof labels === "object" && labels !== null;
  const isCoded = isObject && "codes" in labels;
  let length = isObject && !isCoded ? labels.length : undefined;
  if (isCoded) length = labels.offsets ? labels.offsets.length - 1 : labels.codes.length;
  if (length !== count)
    throw badArgument(
      `"labels" must be a list with one entry for each of the ${counted(count, "vector")}, got ${length === undefined ? show(labels) : withCommas(length)}.`,
    );
  return (row) => (isCoded ? labelAt(labels, row) : labels[row]?.toString());
}

/** The picture of `vectors`, which are themselves a random sample when there are `total` in all. */
export async function embeddingMap(
  vectors: Vectors,
  options: PlotEmbeddingsOptions,
  title: string,
  total: number,
): Promise<Picture> {
  const { ids, size, values } = vectors;
  const limit = wholeNumber("limit", options.limit ?? 1500, 1, 10_000);
  const rng = new Rng(wholeNumber("seed", options.seed ?? 0, 0));
  const labelOf = options.labels === undefined ? undefined : labelReader(options.labels, ids.length);
  const shuffled = permutation(ids.length, rng);
  const chosen = Array.from({ length: Math.min(limit, ids.length) }, (_, i) => shuffled(i));
  const vectorAt = (row: number): Float32Array => values.slice(row * size, (row + 1) * size);
  const rows = chosen.filter((row) => vectorAt(row).every(Number.isFinite));
  const caption = [
    `${chosen.length < total ? `A random ${withCommas(chosen.length)} of ` : ""}${counted(total, "vector")} of ${counted(size, "number")}.`,
    ...(rows.length < chosen.length
      ? [`Left out for holding NaN or infinity: ${withCommas(chosen.length - rows.length)}.`]
      : []),
  ];
  if (rows.length === 0) return draw({ title, caption: caption.join(" ") });

  const known = (options.labels as Partial<Labels> | undefined)?.classes;
  const { colours, legend } = labelOf ? assignColours(rows.map(labelOf), known) : { colours: [], legend: [] };
  const names = rows.length > MOST_NAMED ? undefined : rows.map((row) => shortened(String(ids[row]), 16));
  const drawn = rows.map(vectorAt);
  let plane = drawn.map(([x, y = 0]): Point2D => [x, -y]);
  if (size > 2) {
    plane = await (await import("./project.ts")).project(drawn, rng);
    caption.push("Laid out by UMAP: close points are alike, and long distances mean little.");
  }
  const { points, height } = fitInto(plane, {
    width: WIDTH,
    height: names ? 320 : 480,
    padding: names ? 28 : 18,
    side: names ? 90 : 24,
  });
  const ink = (i: number): string => colours[i] ?? PALETTE[0];
  // Those without a colour of their own go underneath.
  const isGrey = (i: number): number => Number(!PALETTE.some((colour) => colour === ink(i)));
  const order = [...points.keys()].sort((a, b) => isGrey(b) - isGrey(a));
  return draw({
    title,
    caption: caption.join(" "),
    legend,
    chart: {
      height,
      options: (top) => ({
        ...pixelAxes(top, height),
        series: {
          type: "scatter",
          progressive: 0,
          clip: false,
          data: order.map((i) => ({ value: points[i], itemStyle: { color: ink(i) } })),
          symbolSize: names ? 10 : points.length > 3000 ? 3.5 : points.length > 500 ? 5.5 : 7,
          label: {
            show: names !== undefined,
            position: "bottom",
            distance: 2,
            fontSize: 10,
            color: MUTED,
            textBorderColor: PAPER,
            textBorderWidth: 2,
            formatter: ({ dataIndex }: { dataIndex: number }) => names?.[order[dataIndex]],
          },
          labelLayout: { hideOverlap: true },
        },
      }),
    },
  });
}

/**
 * Draws vectors as a map in which those that are alike lie close together.
 *
 * @example
 * await (await plotEmbeddings(await model.embed())).save("map.svg");
 */
export async function plotEmbeddings(embeddings: Vectors, options: PlotEmbeddingsOptions = {}): Promise<Picture> {
  const { ids, size, values } = embeddings ?? {};
  if (!(values instanceof Float32Array) || !Number.isInteger(size) || size < 1 || values.length !== ids?.length * size)
    throw badArgument(
      `plotEmbeddings() takes what embed() gave, or { ids, size, values } with a Float32Array of size numbers for each id, got ${show(embeddings)}.`,
    );
  checkKeys(options, ["labels", "limit", "seed"]);
  return embeddingMap(embeddings, options, "Embeddings", ids.length);
}
