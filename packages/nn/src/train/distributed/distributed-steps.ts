import { modelMismatch } from "../../checks.ts";
import { type BatchMoments, type BatchNorm, batchNormsOf } from "../../conv/norm.ts";
import type { Embedding, RowGradient } from "../../features/embedding.ts";
import { KeyedEmbedding } from "../../features/keyed-embedding.ts";
import type { Layer } from "../../layer.ts";
import { weightsHash } from "../../saving/weights-hash.ts";
import type { LossGradient, Optimizer } from "../optimizer.ts";
import type { StepLoss, TrainingStepOutcome } from "../training-spec.ts";
import type { ProcessGroup } from "./process-group.ts";

/** One rank's gradient for a step. */
interface RankGradient extends LossGradient<Float32Array> {
  readonly examples: number;
  readonly weight: number;
  /** For each table, the keys that this batch was the first to meet. In `rows`, they follow the table's own. */
  readonly newKeys: readonly (readonly string[])[];
  /** What each batch norm saw. */
  readonly moments: readonly (BatchMoments | undefined)[];
}

/** An embedding table and, if it is keyed, the layer that maps its keys to rows. */
interface SyncedEmbedding {
  readonly table: Embedding;
  readonly keyed?: KeyedEmbedding;
}

type ScaledGradient = RankGradient & { readonly share: number };

function rankGradient(
  optimizer: Optimizer,
  tables: readonly SyncedEmbedding[],
  norms: readonly BatchNorm[],
  step: StepLoss,
  noise: number,
): RankGradient {
  const { examples = 1, weight = examples } = step;
  const release = (): Pick<RankGradient, "newKeys" | "moments"> => ({
    newKeys: tables.map(({ keyed }) => keyed?.releaseNewKeys() ?? []),
    moments: norms.map((norm) => norm.releaseMoments()),
  });
  for (const { keyed } of tables) keyed?.holdNewKeys();
  for (const norm of norms) norm.holdMoments();
  try {
    const { loss, dense, rows } = optimizer.gradientOf(step.loss, noise);
    const sparse = rows.map((own) => own && { rows: own.rows, values: own.values });
    return { loss, dense, rows: sparse, examples, weight, ...release() };
  } catch (error) {
    release();
    throw error;
  }
}

function addScaled(sums: Float32Array, values: Float32Array, scale: number): void {
  for (let i = 0; i < sums.length; i++) sums[i] += scale * values[i];
}

/** A weight that no batch depends on has no gradient, and so is not decayed either, as in one process. */
function meanOfDense(parts: readonly ScaledGradient[], at: number): Float32Array | undefined {
  let sums: Float32Array | undefined;
  for (const { dense, share } of parts) {
    const values = dense[at];
    if (!values) continue;
    sums ??= new Float32Array(values.length);
    addScaled(sums, values, share);
  }
  return sums;
}

/** It also gives new keys their permanent rows: rank 0's first, then those of rank 1 that are left, and so on. */
function meanOfRows(parts: readonly ScaledGradient[], at: number, { table, keyed }: SyncedEmbedding): RowGradient {
  const known = table.rows;
  return table.sumOf(
    parts.flatMap(({ rows: gradients, newKeys, share }) => {
      const own = gradients[at];
      const places = newKeys[at].map((key) => (keyed as KeyedEmbedding).addKey(key));
      if (!own) return [];
      return [{ rows: own.rows.map((row) => (row < known ? row : places[row - known])), values: own.values, share }];
    }),
  );
}

/** Every rank adds the same numbers in the same order, so all get the same bits. */
function meanOf(all: readonly RankGradient[], tables: readonly SyncedEmbedding[]): LossGradient<Float32Array> {
  const total = all.reduce((sum, { weight }) => sum + weight, 0);
  const parts = all.map((own) => ({ ...own, share: own.weight / (total || 1) }));
  return {
    loss: parts.reduce((sum, { loss, share }) => sum + share * loss, 0),
    dense: all[0].dense.map((_, at) => meanOfDense(parts, at)),
    rows: tables.map((table, at) => meanOfRows(parts, at, table)),
  };
}

/** Steps on the ranks' mean gradient until none has a batch left. A rank that runs out early still applies the steps. */
export async function* distributedSteps(
  group: ProcessGroup,
  model: Layer,
  optimizer: Optimizer,
  losses: AsyncIterable<StepLoss>,
): AsyncGenerator<TrainingStepOutcome> {
  const vocabularies = [...model.layers().keys()].filter((layer) => layer instanceof KeyedEmbedding);
  const tables = optimizer.tables.map((table) => ({ table, keyed: vocabularies.find((own) => own.table === table) }));
  const norms = batchNormsOf(model);
  async function step(stepLoss?: StepLoss): Promise<TrainingStepOutcome | undefined> {
    const noise = optimizer.steps * group.worldSize + group.rank;
    const own = stepLoss && rankGradient(optimizer, tables, norms, stepLoss, noise);
    const all = (await group.allGather("step", own)).filter((part) => part !== undefined);
    if (all.length === 0) return undefined;
    for (const [at, norm] of norms.entries()) norm.addMoments(all.flatMap(({ moments }) => moments[at] ?? []));
    const loss = optimizer.applyGradient(meanOf(all, tables));
    return { loss, examples: all.reduce((sum, { examples }) => sum + examples, 0) };
  }
  for await (const stepLoss of losses) yield (await step(stepLoss)) as TrainingStepOutcome;
  for (let taken = await step(); taken; taken = await step()) yield taken;
}

/** Ends an epoch: checks that the ranks still hold the same weights, and returns whether any of them wants to stop. */
export async function syncEpochEnd(group: ProcessGroup, model: Layer, wantsStop: boolean): Promise<boolean> {
  const all = await group.allGather("epoch", { wantsStop, hash: weightsHash(model) });
  const odd = all.findIndex(({ hash }) => hash !== all[0].hash);
  if (odd < 0) return all.some((own) => own.wantsStop);
  const remedy = "Change weights only by their gradients, and use one release and one kind of processor.";
  throw modelMismatch(`The weights of rank ${odd} are no longer those of rank 0. ${remedy}`);
}
