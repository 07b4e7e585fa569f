import type { ForecastCase } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { badArgument } from "../../../checks.ts";
import type { ExplainOptions, Explanation } from "../../../explain/explanation.ts";
import { computeValues } from "../../../tensors/from-arrays.ts";
import { MISSING } from "../features/quantile-encoding.ts";
import type { ForecastView } from "../forecast-view.ts";
import { type CandidateLists, candidatesFor } from "./candidate-table.ts";
import { PAIR_FEATURE_COUNT, PAIR_FEATURES } from "./candidates.ts";
import { interactionsOf } from "./interactions.ts";
import { probabilityOf, type RankingScorer } from "./ranking-scorer.ts";

/** Explains one item's score: that of `options.of`, or else the best. */
export async function explainRanking(
  scorer: RankingScorer,
  view: ForecastView,
  of: ForecastCase,
  options: ExplainOptions,
): Promise<Omit<Explanation, "subject">> {
  const all = await interactionsOf(view);
  const [list] = await scorer.candidates.listsOf(view, [of], scorer.network.encoding, options.signal);
  using sampled = await scorer.samplerFor(view).sample([of]);
  const scoresOf = (own: Pick<CandidateLists[number], "items" | "bins">): Float32Array =>
    computeValues(() => scorer.network.forward([{ ...list, ...own }], sampled.samples)).map(probabilityOf);
  const scores = list.items.length > 0 ? [...scoresOf(list)] : [];
  const place =
    options.of === undefined ? scores.indexOf(Math.max(...scores)) : list.codes.indexOf(all.codeOf(options.of));
  if (place < 0)
    throw badArgument(`${show(options.of ?? "No item")} is not among the candidates that the model ranks here.`);
  const names = [...Object.keys(PAIR_FEATURES), "the item's embedding"];
  const width = PAIR_FEATURE_COUNT;
  const hidden = scoresOf({
    items: Int32Array.from(names, (_, row) => (row < width ? list.items[place] : -1)),
    bins: new Uint8Array(names.length * width).map((_, at) =>
      at % width === Math.floor(at / width) ? MISSING : list.bins[place * width + (at % width)],
    ),
  });
  const values = candidatesFor(all, view, of).features.subarray(place * width, (place + 1) * width);
  const attributes = names
    .map((attribute, at) => ({
      of: "own" as const,
      type: view.entity.type,
      attribute,
      ...(Number.isFinite(values[at]) && { value: values[at] }),
      effect: scores[place] - hidden[at],
    }))
    .sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect))
    .slice(0, options.top ?? 10);
  return {
    of: String(all.names[list.codes[place]]),
    unit: "probability",
    value: scores[place],
    attributes,
    neighbours: [],
  };
}
