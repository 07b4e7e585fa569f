import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { isAbsolute, join } from "node:path";
import { HopgraphError, messageOf, show } from "@hopgraph/gsl";
import { ignore } from "../../async/ignore.ts";
import { unreadableFile } from "../../checks/errors.ts";
import { importPeer } from "../../connections/failures.ts";
import { usableCores } from "../../platform/usable-cores.ts";
import { cacheFolder } from "./vector-cache.ts";

/** Apache 2.0, 90 MB and 384 numbers a text: among English sentence encoders, the usual choice for a CPU. */
export const DEFAULT_MODEL = "Xenova/all-MiniLM-L6-v2";

const PACKAGE = "@huggingface/transformers";
const WEIGHTS = { fp32: "onnx/model.onnx", q8: "onnx/model_quantized.onnx" } as const;
/** Texts are padded to the longest of their batch, and attention takes the square of that in memory. */
const BATCH_CHARACTERS = 8192;

export interface ModelChoice {
  /** A name on the hub, perhaps with `@revision`, or the absolute path of a folder. */
  readonly model: string;
  readonly pooling?: "mean" | "cls";
}

/** The part of Transformers.js that is used. It is not installed for the build, so its own types are not at hand. */
interface Transformers {
  readonly env: { remoteHost: string };
  pipeline(task: "feature-extraction", model: string, options: object): Promise<Extractor>;
}

interface Extractor {
  (texts: string[], options: object): Promise<{ readonly data: Float32Array; readonly dims: readonly number[] }>;
  dispose(): Promise<void>;
}

export interface SentenceModel {
  /** The texts are shortest first. */
  encode(texts: readonly string[]): Promise<Float32Array[]>;
  dispose(): Promise<void>;
}

function precisionIn(folder: string): keyof typeof WEIGHTS {
  const found = (["fp32", "q8"] as const).find((precision) => existsSync(join(folder, WEIGHTS[precision])));
  if (found) return found;
  const problem = existsSync(folder) ? `this folder has no ${WEIGHTS.fp32}` : "there is no such folder";
  throw unreadableFile(
    `${folder}: ${problem}. A text model's has that, config.json, tokenizer.json and tokenizer_config.json.`,
  );
}

/** Text that changes whenever the vectors may: for a folder, when one of its files does. */
export async function modelIdentity({ model, pooling = "mean" }: ModelChoice): Promise<string> {
  const files = isAbsolute(model)
    ? [WEIGHTS[precisionIn(model)], "config.json", "tokenizer.json", "tokenizer_config.json"]
    : [];
  const stats = await Promise.all(files.map((name) => stat(join(model, name)).catch(ignore)));
  return JSON.stringify([model, pooling, ...stats.map((own) => [own?.size, own?.mtimeMs])]);
}

async function loadExtractor(model: string, onBytes?: (done: number, total: number) => void): Promise<Extractor> {
  const isFolder = isAbsolute(model);
  const [name, revision = "main"] = isFolder ? [model] : model.split("@");
  const dtype = isFolder ? precisionIn(model) : "fp32";
  const { env, pipeline } = await importPeer<Transformers>(
    PACKAGE,
    'An attribute of type "text"',
    () => import(PACKAGE),
  );
  if (process.env.HF_ENDPOINT) env.remoteHost = process.env.HF_ENDPOINT.replace(/\/?$/, "/");
  try {
    return await pipeline("feature-extraction", name, {
      dtype,
      revision,
      local_files_only: isFolder,
      cache_dir: join(cacheFolder(), "models"),
      session_options: { intraOpNumThreads: usableCores() },
      progress_callback({ status, file, loaded, total }: Record<string, never>): void {
        if (status === "progress" && file === WEIGHTS[dtype]) onBytes?.(loaded, total);
      },
    });
  } catch (cause) {
    const remedy = isFolder
      ? "Check its files."
      : `Check the network and the name, whose repository needs ${WEIGHTS.fp32}, or give "model" a folder.`;
    const message = `The text model ${show(model)} could not be loaded: ${messageOf(cause).replace(/\.$/, "")}. ${remedy}`;
    throw new HopgraphError("BACKEND_UNAVAILABLE", message, { cause });
  }
}

export async function openSentenceModel(
  { model, pooling = "mean" }: ModelChoice,
  onBytes?: (done: number, total: number) => void,
): Promise<SentenceModel> {
  const extract = await loadExtractor(model, onBytes);
  return {
    async encode(texts) {
      const vectors: Float32Array[] = [];
      const step = Math.ceil(BATCH_CHARACTERS / Math.max(1, texts[texts.length - 1].length));
      for (let from = 0; from < texts.length; from += step) {
        const { data, dims } = await extract(texts.slice(from, from + step), { pooling, normalize: true });
        for (let at = 0; at < data.length; at += dims[1]) vectors.push(data.slice(at, at + dims[1]));
      }
      return vectors;
    },
    dispose: () => extract.dispose(),
  };
}
