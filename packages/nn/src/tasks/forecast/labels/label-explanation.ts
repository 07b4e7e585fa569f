import type { SubGraph } from "@hopgraph/engine";
import { arange, type ForecastCase, groupBy } from "@hopgraph/engine/internal";
import { tf } from "../../../backend/tf.ts";
import { explainSample, outcomeOf } from "../../../explain/explain-sample.ts";
import type { AttributeReason, ExplainOptions, Explanation } from "../../../explain/explanation.ts";
import { computeValues } from "../../../tensors/from-arrays.ts";
import { explainedOutput } from "../../explained-output.ts";
import { durationText } from "../features/durations.ts";
import type { FeatureName } from "../features/feature-source.ts";
import { MISSING } from "../features/quantile-encoding.ts";
import type { ForecastView } from "../forecast-view.ts";
import type { AnchorSample } from "../neighbourhood-sampler.ts";
import type { LabelScorer } from "./label-scorer.ts";

type Feature = FeatureName & { readonly value: number };

function reasonOf(view: ForecastView, { name, window, value, isDuration }: Feature): Omit<AttributeReason, "effect"> {
  const shown = isDuration ? durationText(value, view.tables.hasDates) : Number(value.toPrecision(7));
  const attribute = window ? `${name} ${window}` : name;
  return { of: "own", type: view.entity.type, attribute, ...(!Number.isNaN(value) && { value: shown }) };
}

/**
 * An aggregate is hidden in all its windows at once, since any one of them would stand in for the others. It is named by the
 * window that matters most by itself.
 */
export async function explainForecast(
  scorer: LabelScorer,
  view: ForecastView,
  of: ForecastCase,
  options: ExplainOptions,
): Promise<Omit<Explanation, "subject">> {
  const { network, head } = scorer;
  const { top = 10, signal } = options;
  const bins = await scorer.binsOf(view, [of], signal);
  using sampled = await scorer.samplerFor(view).sample([of], { signal });
  /** The outputs with each of some sets of features hidden. */
  function outputsWithout(hidden: readonly (readonly number[])[], samples = sampled.samples): Float32Array[] {
    const all = new Uint8Array(hidden.length * bins.length);
    for (const [row, features] of hidden.entries()) {
      all.set(bins, row * bins.length);
      for (const feature of features) all[row * bins.length + feature] = MISSING;
    }
    const outputs = computeValues(() => {
      const graphRows = network.around.forward(samples, 1).map((row) => tf.tile(row, [hidden.length, 1]));
      return network.forward(network.encoding.forward(all, arange(hidden.length)), graphRows);
    });
    return hidden.map((_, row) => outputs.slice(row * head.size, (row + 1) * head.size));
  }
  const [outputs] = outputsWithout([[]]);
  const { read, ...explained } = explainedOutput(
    head,
    outputs,
    options.of ?? (view.question.kind === "condition" ? 1 : undefined),
  );
  const whole = read(outputs);
  const ranked = (hidden: readonly number[][]): (ReturnType<typeof outcomeOf> & { features: number[] })[] =>
    outputsWithout(hidden)
      .map((own, at) => ({ ...outcomeOf(whole, read(own)), features: hidden[at] }))
      .sort((a, b) => b.strength - a.strength);
  const features = await scorer.features.valuesOf(view, of);
  const families = ranked([...groupBy(features.keys(), (at) => features[at].name).values()]);
  const own = families
    .filter(({ strength }) => strength > 0)
    .slice(0, top)
    .map(({ features: members, effect }) => {
      const [strongest] = ranked(members.map((member) => [member]));
      return { ...reasonOf(view, features[strongest.features[0]]), effect };
    });
  const present = sampled.samples.filter((sample): sample is AnchorSample => sample !== undefined);
  const around = await explainSample(
    { samples: present.map((sample) => sample.around) },
    view.graph.schema,
    (altered) => {
      const samples = sampled.samples.map(
        (sample) => sample && { ...sample, around: altered[present.indexOf(sample)] as SubGraph },
      );
      return read(outputsWithout([[]], samples)[0]);
    },
    options,
  );
  const attributes = [...own, ...around.attributes.filter((reason) => reason.of !== "own")];
  attributes.sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect));
  return { ...explained, value: whole.value, attributes: attributes.slice(0, top), neighbours: around.neighbours };
}
