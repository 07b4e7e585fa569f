import { readSync } from "node:fs";
import { messageOf } from "@hopgraph/gsl";
import { unreadableFile } from "../../checks/errors.ts";
import { graphClosedError } from "../../connections/graph-closed.ts";
import { copyBytes } from "../external/cells.ts";
import type { RingCache } from "../external/ring-cache.ts";

export const PAGE = 4096;

/** A descriptor belongs to the process, so every thread reads by it, and it outlives the file's name. */
export interface OpenFile {
  readonly path: string;
  readonly descriptor: number;
  /** The cache's key for its pages, since descriptor numbers are reused. */
  readonly serial: number;
  readonly bytes: number;
}

/** Reads of this many bytes or more bypass the cache, since they are seldom repeated. */
const DIRECT = 4 * PAGE;

const page = new Uint8Array(PAGE);
const word = new Int32Array(1);
const wordBytes = new Uint8Array(word.buffer);

/** A file that is read through a cache of its pages. */
export class PagedFile {
  #target: Uint8Array = page;
  #at = 0;
  #from = 0;
  #to = 0;
  /** Made once, since a closure for each word would cost more than the read. */
  readonly #copy = (bytes: Uint8Array, start: number): void =>
    copyBytes(bytes, start + this.#from, start + this.#to, this.#target, this.#at);

  constructor(
    private readonly file: OpenFile,
    private readonly cache: RingCache,
    private readonly closed?: Uint8Array,
  ) {}

  int32(position: number): number {
    this.read(position, 4, wordBytes);
    return word[0];
  }

  read(position: number, length: number, target: Uint8Array): void {
    if (length >= DIRECT) {
      this.readDirectly(position, length, target);
      return;
    }
    this.#target = target;
    for (this.#at = 0; this.#at < length; this.#at += this.#to - this.#from) {
      const number = Math.floor((position + this.#at) / PAGE);
      this.#from = position + this.#at - number * PAGE;
      this.#to = Math.min(PAGE, this.#from + length - this.#at);
      if (this.cache.get(this.file.serial, number, this.#copy)) continue;
      this.readDirectly(number * PAGE, Math.max(this.#to, Math.min(PAGE, this.file.bytes - number * PAGE)), page);
      this.cache.set(this.file.serial, number, page, 0, PAGE);
      this.#copy(page, 0);
    }
  }

  readDirectly(position: number, length: number, target: Uint8Array): void {
    if (this.closed?.[0]) throw graphClosedError();
    for (let done = 0; done < length; ) {
      const count = this.#readSome(target, done, length - done, position + done);
      if (count === 0) this.damaged("it ends too soon");
      done += count;
    }
  }

  damaged(reason: string): never {
    const remedy = 'Open the graph without "memory" to check every file, and restore it from a copy.';
    throw unreadableFile(`${this.file.path}: the file is damaged (${reason}). ${remedy}`);
  }

  #readSome(target: Uint8Array, at: number, length: number, position: number): number {
    try {
      return readSync(this.file.descriptor, target, at, length, position);
    } catch (cause) {
      throw unreadableFile(`${this.file.path}: the file cannot be read (${messageOf(cause)}).`, { cause });
    }
  }
}
