import { isAbsolute } from "node:path";
import { isRecord, messageOf, show } from "@hopgraph/gsl";
import { ignore } from "../../async/ignore.ts";
import { checkOption } from "../../checks/check-options.ts";
import { invalidArgument } from "../../checks/errors.ts";
import type { DenseColumn } from "../../columns/column.ts";
import { EXTENDABLE } from "../../columns/extendable.ts";
import { gather } from "../../columns/gather.ts";
import type { LoadOptions, SentenceEncoder } from "../options.ts";
import { type ModelChoice, modelIdentity, openSentenceModel, type SentenceModel } from "./sentence-model.ts";
import { VectorCache } from "./vector-cache.ts";

/** Texts for one call of an encoder, and for one file of the cache, which is the most work that a kill loses. */
const BATCH_TEXTS = 64;
const CACHED_TEXTS = 1024;

/** One text attribute to embed. */
export interface EmbeddingRequest extends ModelChoice, Pick<LoadOptions, "signal" | "onProgress"> {
  readonly type: string;
  readonly attr: string;
  /** The size of the vectors that the attribute already has. */
  readonly size?: number;
  /** Given on loading, which uses the cache. An update is not worth a search of it. */
  readonly notes?: Set<string>;
}

/** Hub names and folders have a slash, and the names of functions none. */
export const namesFunction = (model: string): boolean => !model.includes("/") && !isAbsolute(model);

export function checkEncoders(encoders: LoadOptions["encoders"]): void {
  const isValid = ([name, encoder]: [string, unknown]): boolean => namesFunction(name) && typeof encoder === "function";
  checkOption(
    "encoders",
    encoders,
    "functions, by names without a slash",
    isRecord(encoders) && Object.entries(encoders).every(isValid),
  );
}

const titleOf = ({ type, attr }: EmbeddingRequest): string => `${show(attr)} of ${show(type)}`;

/** The vectors of distinct texts, which all have one size. */
class TextVectors {
  readonly isFilled: Uint8Array;
  values = new Float32Array();
  size: number;

  constructor(
    private readonly texts: readonly string[],
    private readonly request: EmbeddingRequest,
  ) {
    this.isFilled = new Uint8Array(texts.length);
    this.size = request.size ?? 0;
  }

  set(at: number, vector: ArrayLike<number> | undefined): void {
    const refuse = (problem: string): Error =>
      invalidArgument(`The encoder of ${titleOf(this.request)} gave ${problem} for ${show(this.texts[at])}.`);
    if (typeof vector !== "object" || !vector?.length) throw refuse("no list of numbers");
    this.size ||= vector.length;
    if (vector.length !== this.size) throw refuse(`${vector.length} numbers, and not ${this.size} as before,`);
    if (this.values.length === 0) this.values = new Float32Array(this.texts.length * this.size);
    for (let j = 0; j < this.size; j++) {
      if (typeof vector[j] !== "number" || !Number.isFinite(Math.fround(vector[j])))
        throw refuse(`${show(vector[j])} in the vector`);
      this.values[at * this.size + j] = vector[j];
    }
    this.isFilled[at] = 1;
  }

  get(at: number): Float32Array {
    return this.values.subarray(at * this.size, (at + 1) * this.size);
  }
}

/** The encoders of one open graph: the user's functions, and the models that have been needed so far. */
export class TextEncoders {
  readonly #functions: Map<string, SentenceEncoder>;
  readonly #models = new Map<string, Promise<SentenceModel>>();

  constructor(functions: LoadOptions["encoders"] = {}) {
    this.#functions = new Map(Object.entries(functions));
  }

  has(name: string): boolean {
    return this.#functions.has(name);
  }

  add(name: string, encoder: SentenceEncoder): void {
    this.#functions.set(name, encoder);
  }

  /** A vector for each row of a column of `codes`, which stand for `terms`. A blank text is a missing value. */
  async embed(codes: Int32Array, terms: readonly string[], request: EmbeddingRequest): Promise<DenseColumn> {
    const texts: string[] = [];
    const places = terms.map((text) => (text.trim() === "" ? -1 : texts.push(text) - 1));
    // Only a vector tells the size that a column without any text has.
    if (texts.length === 0 && !request.size) texts.push("text");
    const { values, size, isFilled } = await this.#vectorsOf(texts, request);
    const rows = codes.map((code) => places[code] ?? -1);
    const valid = rows.includes(-1) ? isFilled : undefined;
    return gather({ layout: "dense", values, size, blank: 0, valid }, rows, EXTENDABLE);
  }

  /** Frees the models. They are loaded again if they are needed. */
  async release(): Promise<void> {
    const models = [...this.#models.values()];
    this.#models.clear();
    await Promise.all(models.map((model) => model.then((own) => own.dispose()).catch(ignore)));
  }

  async #vectorsOf(texts: readonly string[], request: EmbeddingRequest): Promise<TextVectors> {
    const { type, attr, model, notes, signal, onProgress } = request;
    const vectors = new TextVectors(texts, request);
    const cache = notes && !namesFunction(model) ? new VectorCache(await modelIdentity(request)) : undefined;
    await cache?.find(texts, (at, vector) => vectors.set(at, vector));
    // Texts of a like length go together, since a model pads a batch to its longest.
    const left = [...texts.keys()]
      .filter((at) => !vectors.isFilled[at])
      .sort((a, b) => texts[a].length - texts[b].length);
    if (left.length === 0) return vectors;
    const encode = await this.#encoderOf(request);
    for (let from = 0, saved = 0; from < left.length; ) {
      signal?.throwIfAborted();
      const batch = left.slice(from, from + BATCH_TEXTS);
      const given = await encode(batch.map((at) => texts[at]));
      if (given?.length !== batch.length)
        throw invalidArgument(
          `The encoder of ${titleOf(request)} was given ${batch.length} texts, and must return a vector for each.`,
        );
      for (const [i, at] of batch.entries()) vectors.set(at, given[i]);
      from += batch.length;
      if (cache && (from - saved >= CACHED_TEXTS || from === left.length)) {
        const fresh = left.slice(saved, from);
        saved = from;
        await cache
          .add(
            fresh.map((at) => texts[at]),
            fresh.map((at) => vectors.get(at)),
          )
          .catch((error: unknown) => {
            const reason = (error as NodeJS.ErrnoException).code ?? messageOf(error);
            notes?.add(
              `Embedded texts could not be kept in ${cache.folder} (${reason}). Set HOPGRAPH_CACHE to another folder.`,
            );
          });
      }
      onProgress?.({
        type,
        source: model,
        rows: from,
        embedding: { attr, unit: "texts", done: from, total: left.length },
      });
    }
    return vectors;
  }

  async #encoderOf(request: EmbeddingRequest): Promise<SentenceEncoder> {
    const { type, attr, model, pooling, onProgress } = request;
    const own = this.#functions.get(model);
    if (own) return own;
    if (namesFunction(model)) {
      const remedy = `Open the graph with that function as ${show(model)} under the option encoders, in the SDK.`;
      throw invalidArgument(
        `The text of ${titleOf(request)} was embedded by a function, which a graph does not store. ${remedy}`,
      );
    }
    const key = JSON.stringify([model, pooling]);
    const onBytes = (done: number, total: number): void =>
      onProgress?.({ type, source: model, rows: 0, embedding: { attr, unit: "bytes", done, total } });
    const opening = this.#models.get(key) ?? openSentenceModel(request, onBytes);
    this.#models.set(key, opening);
    opening.catch(() => this.#models.delete(key));
    return (await opening).encode;
  }
}
