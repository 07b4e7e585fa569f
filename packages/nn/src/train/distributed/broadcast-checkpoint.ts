import type { SavedModel } from "../../saving/model-folder.ts";
import { ARRAY_TYPES, dtypeOf } from "../../saving/safetensors.ts";
import type { StateDict, StoredTensor } from "../../state.ts";
import { onRankZero, type ProcessGroup } from "./process-group.ts";

/** The values in one round, so that Redis never holds much of a large table. */
const SLICE = 1 << 22;

async function broadcastState(group: ProcessGroup, own: StateDict | undefined): Promise<StateDict> {
  const contents = await onRankZero(group, "checkpoint", async () =>
    [...(own ?? [])].map(([name, { shape, values }]) => ({ name, shape, dtype: dtypeOf(values), size: values.length })),
  );
  const state = new Map<string, StoredTensor>();
  for (const { name, shape, dtype, size } of contents) {
    const values = own?.get(name)?.values ?? new ARRAY_TYPES[dtype](size);
    for (let at = 0; at < size; at += SLICE)
      values.set(await onRankZero(group, "checkpoint", async () => values.subarray(at, at + SLICE)), at);
    state.set(name, { shape, values });
  }
  return state;
}

/** What `open` finds on rank 0, for every rank: the others need no file system. All must `read` it in the same order. */
export async function broadcastCheckpoint<Description>(
  group: ProcessGroup,
  open: () => Promise<SavedModel<Description> | undefined>,
): Promise<SavedModel<Description> | undefined> {
  const own = group.rank === 0 ? await open() : undefined;
  const found = await onRankZero(group, "checkpoint", async () => {
    if (!own) return undefined;
    const has = { weights: own.has("weights"), training: own.has("training") };
    return { folder: own.folder, description: own.description, has };
  });
  const read: SavedModel<Description>["read"] = async (part) => broadcastState(group, await own?.read(part));
  return found && { ...found, has: (part) => found.has[part], read };
}
