import type { EdgeSplit, Graph, Id } from "@hopgraph/engine";
import { Rng, splitNames } from "@hopgraph/engine/internal";
import { mismatch } from "../checks.ts";
import type { Saved } from "../incremental/experience.ts";
import { labelledIds } from "../infer/selection.ts";
import type { State } from "../state.ts";
import { countNewEdges } from "./link/link-catch-up.ts";
import { type LinkTaskOptions, splitWay } from "./link/link-defaults.ts";
import { deal } from "./splits.ts";
import { type NodeTaskOptions, randomShares } from "./vertex/vertex-defaults.ts";

// A random split of a graph that has grown would hold out examples that the model has trained on. So `train` keeps in
// its checkpoints what it dealt, and deals only what is new.

const STAGES = ["train", "validation", "test"] as const;
type Stages<T> = Record<(typeof STAGES)[number], T>;

export interface HeldOut {
  /** For vertices: all that were ever trained on, and those that were dealt to the other stages. */
  readonly ids?: Stages<readonly string[]>;
  /** For edges: the version after which some were held out. */
  readonly since?: number;
}

const KEY = "heldOut";

/** Fewer edges would choose an epoch by chance, and are better trained on. */
const LEAST_VALIDATION = 20;

export function packed(held: HeldOut): State {
  const values = new TextEncoder().encode(JSON.stringify(held));
  return new Map([[KEY, { shape: [values.length], values }]]);
}

export async function heldOutIn(saved: Saved): Promise<HeldOut> {
  const found = (await saved.read("training")).get(KEY);
  return found ? JSON.parse(new TextDecoder().decode(found.values)) : {};
}

/** Vertices are dealt by their order, so on a reordered copy a resumed run would be scored on what it has trained on. */
export async function expectSameDeal(saved: Saved, dealt: Omit<Stages<readonly string[]>, "train">): Promise<void> {
  const { ids } = await heldOutIn(saved);
  if (ids && JSON.stringify([ids.validation, ids.test]) !== JSON.stringify([dealt.validation, dealt.test]))
    throw mismatch(
      "That run held out other vertices, as this graph has other rows or another order. Resume it on the graph that it began with, or start afresh.",
    );
}

const stages = <T>(make: (stage: (typeof STAGES)[number]) => T): Stages<T> =>
  Object.fromEntries(STAGES.map((stage) => [stage, make(stage)])) as Stages<T>;

/** The labelled vertices of each stage, and the record for the next run. Without `known`, any may have been trained on. */
export async function splitVertices(
  g: Graph,
  type: string,
  recipe: NodeTaskOptions,
  known: HeldOut["ids"],
): Promise<{ readonly parts: Stages<Id[]>; readonly held: HeldOut }> {
  const shares = randomShares(g.schema, type, recipe);
  const sets = stages((stage) => new Set(known?.[stage]));
  const all = await labelledIds(g, type);
  if (shares) {
    const fresh = all.filter((id) => STAGES.every((stage) => !sets[stage].has(String(id))));
    const dealt = deal(
      fresh,
      known ? shares : { train: 1, validation: 0, test: 0 },
      new Rng(recipe.seed ?? 0, g.version),
    );
    for (const stage of STAGES) for (const id of dealt[stage]) sets[stage].add(String(id));
    const parts = stages((stage) => all.filter((id) => sets[stage].has(String(id))));
    return { parts, held: { ids: stages((stage) => [...sets[stage]]) } };
  }
  const names = splitNames(type, g.schema.nodes[type]);
  const parts = stages((): Id[] => []);
  for (const stage of STAGES) {
    const ids = names[stage] === undefined ? [] : await labelledIds(g, type, names[stage]);
    // An update may move a vertex out of the training split.
    parts[stage] = stage === "train" ? ids : ids.filter((id) => !sets.train.has(String(id)));
    if (stage === "train") for (const id of ids) sets.train.add(String(id));
  }
  return { parts, held: { ids: { train: [...sets.train], validation: [], test: [] } } };
}

/** Holds out edges that came after `since`, or those of the data's own splits. */
export async function splitNewEdges(
  g: Graph,
  edge: string,
  recipe: LinkTaskOptions,
  since: number,
): Promise<EdgeSplit> {
  const by = splitWay(g.schema, edge, recipe);
  if (by === "column") return g.splitEdges(edge, { by });
  const { validation = 0.05, test, seed } = recipe;
  const isEnough = validation * (await countNewEdges(g, edge, since)) >= LEAST_VALIDATION;
  return g.splitEdges(edge, { since, by, validation: isEnough ? validation : 0, test, seed });
}
