import { counted, show, withCommas } from "@hopgraph/gsl";
import { modelMismatch } from "../../../checks.ts";
import type { ClassName } from "../../../classes.ts";
import { SPLITS } from "../../examples.ts";
import { ClassificationHead } from "../../heads/class-head.ts";
import type { LabelHead } from "../../heads/head.ts";
import { RegressionHead } from "../../heads/number-head.ts";
import { planFeatures, plannedFeatures } from "../features/feature-plan.ts";
import { selectFeatures } from "../features/feature-selection.ts";
import { FeatureTable } from "../features/feature-table.ts";
import type { ForecastOptions } from "../forecast-options.ts";
import type { PlannedReadout, PlanningContext, ReadoutKind } from "../forecast-readout.ts";
import { giveawayWarnings, ownRowNotes, undatedWarnings } from "../leak-warnings.ts";
import { planNeighbourhoods, routesOf, shownQuery } from "../neighbourhoods.ts";
import { headOptionsFor, headTargets } from "./head-targets.ts";
import { LabelReadout } from "./label-readout.ts";
import type { LabelDesign } from "./label-scorer.ts";

const MOST_CLASSES = 1000;

async function headFor({ view: { question }, examples, recipe }: PlanningContext): Promise<LabelHead> {
  const { kind, targetName } = question;
  const train = headTargets(examples.train);
  if (kind === "number") {
    const head = new RegressionHead({ numbers: [{ name: targetName, mean: 0, scale: 1 }] });
    return head.fittedTo(train as number[][], undefined, "example", headOptionsFor(question, recipe));
  }
  const seen = new Set(examples.train.map(({ target }) => target));
  if (seen.size === 1)
    throw modelMismatch(
      `${targetName} is ${show([...seen][0])} for all ${counted(train.length, "training example")}, so there is nothing to tell apart.`,
    );
  const names = [...new Set([...seen, ...examples.validation.map(({ target }) => target)])] as ClassName[];
  if (names.length > MOST_CLASSES)
    throw modelMismatch(
      `${targetName} has ${withCommas(names.length)} values, and a forecast tells at most ${withCommas(MOST_CLASSES)} apart. Ask whether it is IN a list of some.`,
    );
  const classes = kind === "condition" ? [0, 1] : names.sort((a, b) => (a < b ? -1 : 1));
  return new ClassificationHead({ classes, isMulti: false, calibrates: true });
}

function targetNotes({ view: { question }, examples, recipe }: PlanningContext): string[] {
  if (question.kind === "number" && recipe.regressionLoss === undefined)
    return [
      'The model predicts the median, which has the least mean absolute error. For forecasts that add up to the expected total, set "regressionLoss" to squared.',
    ];
  if (question.kind !== "condition") return [];
  const shares = SPLITS.filter((split) => examples[split].length > 0).map((split) => {
    const share = examples[split].filter(({ target }) => target).length / examples[split].length;
    return `${(100 * share).toFixed(1)}% of ${split}`;
  });
  return [`The condition holds in ${shares.join(", ")} examples.`];
}

async function plan(context: PlanningContext): Promise<PlannedReadout> {
  const { view, examples, period, hidden, recipe } = context;
  const { graph: g, question } = view;
  const head = await headFor(context);
  const features = await planFeatures(view, period, examples.train, hidden.own);
  const source = await plannedFeatures(view, features);
  const selected = await selectFeatures(source, examples.train, question.kind === "class");
  if (selected.length === 0)
    throw modelMismatch(
      `Nothing that is known of ${show(view.entity.name)} differs between the training examples, so there is nothing to forecast from.`,
    );
  const { neighbourhoods, input } = planNeighbourhoods(
    g,
    period,
    features.anchors,
    (recipe as ForecastOptions).fanouts,
  );
  const design: LabelDesign = { plan: features, kept: selected.map(({ column }) => column), neighbourhoods };
  const table = new FeatureTable(design);
  const quantiles = selected.map((feature) => feature.quantiles);
  const named = selected.map(({ column, strength }) => ({ ...source.features[column], strength }));
  const strongest = [...new Set(named.toSorted((a, b) => b.strength - a.strength).map(({ name }) => name))].slice(0, 3);
  const routes = features.anchors.flatMap(({ groups }) => groups.flatMap((group) => group.routes));
  return {
    query: shownQuery(view, neighbourhoods),
    notes: [
      ...targetNotes(context),
      `The model reads ${counted(selected.length, "feature")}${input.views.length > 0 ? ", and the latest rows around each example" : ""}. By themselves, these say the most: ${strongest.join("; ")}.`,
      ...ownRowNotes(context, features),
    ],
    warnings: [...undatedWarnings(context, [...routes, ...routesOf(input)]), ...giveawayWarnings(context, named)],
    make: (chosen, state) => new LabelReadout({ ...head.description, input, design }, table, chosen, state, quantiles),
  };
}

export const LABEL_FORECASTS: ReadoutKind = {
  plan,
  restore: (saved) => (chosen, state) =>
    new LabelReadout(saved, new FeatureTable(saved.design as LabelDesign), chosen, state),
};
