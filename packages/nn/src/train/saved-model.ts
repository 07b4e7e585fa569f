import { createHash, randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { HopgraphError, messageOf, show } from "@hopgraph/gsl";
import { tf } from "../backend/tf.ts";
import type { Layer } from "../layer.ts";
import { mismatch } from "../models/model-input.ts";
import { decodeTensors, encodeTensors, type StoredTensor } from "./safetensors.ts";

const FORMAT = "hopgraph-model";
const VERSION = 1;
const DESCRIPTION = "model.json";
const WEIGHTS = "weights.safetensors";

const checksum = (bytes: Buffer): string => createHash("sha256").update(bytes).digest("hex");

/** Both files are written whole under other names first, so a failed save leaves an earlier one as it was. */
export async function saveModel(folder: string, description: object, model: Layer): Promise<void> {
  const tensors = Object.entries(model.weights()).map(([name, weight]): [string, StoredTensor] => [
    name,
    { shape: weight.shape, values: weight.dataSync() as Float32Array },
  ]);
  const weights = encodeTensors(new Map(tensors));
  const json = JSON.stringify({ format: FORMAT, version: VERSION, weightsSha256: checksum(weights), ...description });
  const files = Object.entries({ [WEIGHTS]: weights, [DESCRIPTION]: `${json}\n` }).map(([name, content]) => ({
    path: join(folder, name),
    draft: join(folder, `.${name}.${randomUUID()}`),
    content,
  }));
  try {
    await mkdir(folder, { recursive: true });
    for (const { draft, content } of files) await writeFile(draft, content, { flush: true });
    for (const { draft, path } of files) await rename(draft, path);
  } catch (cause) {
    await Promise.allSettled(files.map(({ draft }) => rm(draft)));
    throw new HopgraphError("UNWRITABLE_FILE", `${folder}: the model cannot be saved here (${messageOf(cause)}).`, {
      cause,
    });
  }
}

export async function readModel<Description>(
  folder: string,
): Promise<{ description: Description; tensors: Map<string, StoredTensor> }> {
  let path = join(folder, DESCRIPTION);
  try {
    const description = JSON.parse(await readFile(path, "utf8"));
    if (description?.format !== FORMAT) throw new Error("it does not describe a Hopgraph model");
    if (description.version !== VERSION)
      throw new Error(`its format version is ${description.version}, and this release reads ${VERSION}`);
    path = join(folder, WEIGHTS);
    const weights = await readFile(path);
    if (checksum(weights) !== description.weightsSha256)
      throw new Error(`it is damaged, or was not saved with this ${DESCRIPTION}`);
    return { description, tensors: decodeTensors(weights) };
  } catch (cause) {
    throw new HopgraphError("UNREADABLE_FILE", `${path} cannot be loaded: ${messageOf(cause)}.`, { cause });
  }
}

export function assignWeights(model: Layer, tensors: ReadonlyMap<string, StoredTensor>): void {
  for (const [name, weight] of Object.entries(model.weights())) {
    const stored = tensors.get(name);
    if (stored?.shape.join() !== weight.shape.join())
      throw mismatch(`The saved model has no weight ${show(name)} of shape [${weight.shape}].`);
    tf.tidy(() => weight.assign(tf.tensor(stored.values, weight.shape)));
  }
}
