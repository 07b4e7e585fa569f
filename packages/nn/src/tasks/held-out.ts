import type { SavedRun } from "../incremental/training-state.ts";
import type { SplitName } from "./examples.ts";
import type { TaskModel } from "./task-model.ts";

// A random split of a graph that has grown would hold out examples that the model has trained on. So `train` records its
// split in its checkpoints, and splits only what is new.

export interface HeldOutRecord {
  /** For vertices: all that were ever trained on, and those that were assigned to the other splits. */
  readonly ids?: Readonly<Record<SplitName, readonly string[]>>;
  /** For edges: the version after which some were held out. */
  readonly since?: number;
}

const KEY = "heldOut";

/** Has a model write the record in its checkpoints, or without one stop doing so. */
export function keepHeldOut({ trainingState }: TaskModel, record?: HeldOutRecord): void {
  const values = record && new TextEncoder().encode(JSON.stringify(record));
  trainingState.extraTensors = new Map(values && [[KEY, { shape: [values.length], values }]]);
}

export async function readHeldOut(saved: SavedRun): Promise<HeldOutRecord> {
  const found = (await saved.read("training")).get(KEY);
  return found ? JSON.parse(new TextDecoder().decode(found.values)) : {};
}
