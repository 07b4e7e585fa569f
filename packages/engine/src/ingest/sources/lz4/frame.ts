import { damagedLz4, decodeLz4Block, MAX_LZ4_RATIO } from "./block.ts";
import { xxHash32 } from "./xxhash32.ts";

// https://github.com/lz4/lz4/blob/dev/doc/lz4_Frame_format.md

const MAGIC = 0x184d2204;
/** With any last hexadecimal digit. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const FLAGS = { dictionary: 1, contentChecksum: 4, contentSize: 8, blockChecksums: 16, independentBlocks: 32 };
const STORED = 2 ** 31;

class FrameReader {
  #at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.#at === this.bytes.length;
  }

  /** The content of the next frame. A skippable frame has none. */
  readFrame(): Uint8Array {
    const magic = this.#word();
    if (magic >>> 4 === SKIPPABLE_MAGIC >>> 4) return this.#take(this.#word()).slice(0, 0);
    if (magic !== MAGIC) throw damagedLz4("a frame does not start as one");
    const { flags, maxBlock, size } = this.#readDescriptor();
    const blocks: { bytes: Uint8Array; isStored: boolean }[] = [];
    let room = 0;
    for (let word = this.#word(); word !== 0; word = this.#word()) {
      const bytes = this.#take(word % STORED);
      if (flags & FLAGS.blockChecksums) this.#verify(bytes, "a block");
      blocks.push({ bytes, isStored: word >= STORED });
      room += word >= STORED ? bytes.length : Math.min(maxBlock, MAX_LZ4_RATIO * bytes.length);
    }
    const out = new Uint8Array(room);
    let end = 0;
    for (const { bytes, isStored } of blocks) {
      if (isStored) out.set(bytes, end);
      end = isStored ? end + bytes.length : decodeLz4Block(bytes, out, end, flags & FLAGS.independentBlocks ? end : 0);
    }
    const content = out.subarray(0, end);
    if (size !== undefined && size !== end) throw damagedLz4(`a frame holds ${end} bytes, and declares ${size}`);
    if (flags & FLAGS.contentChecksum) this.#verify(content, "a frame");
    return content;
  }

  #readDescriptor(): { flags: number; maxBlock: number; size?: number } {
    const start = this.#at;
    const [flags, sizes] = this.#take(2);
    const size = flags & FLAGS.contentSize ? this.#word() + this.#word() * 2 ** 32 : undefined;
    // A dictionary is never given, so a match that needs it is out of range.
    if (flags & FLAGS.dictionary) this.#word();
    const checksum = (xxHash32(this.bytes.subarray(start, this.#at)) >>> 8) & 255;
    const isKnown = (flags & 0b1100_0010) === 0b0100_0000 && (sizes & 0b1100_1111) === 0b0100_0000;
    if (this.#take(1)[0] !== checksum || !isKnown) throw damagedLz4("a frame's header is invalid");
    return { flags, maxBlock: 2 ** (8 + 2 * (sizes >> 4)), size };
  }

  #verify(bytes: Uint8Array, what: string): void {
    if (this.#word() !== xxHash32(bytes)) throw damagedLz4(`the checksum of ${what} is wrong`);
  }

  #word(): number {
    const [a, b, c, d] = this.#take(4);
    return (a | (b << 8) | (c << 16) | (d << 24)) >>> 0;
  }

  #take(length: number): Uint8Array {
    if (this.#at + length > this.bytes.length) throw damagedLz4("a frame is cut short");
    this.#at += length;
    return this.bytes.subarray(this.#at - length, this.#at);
  }
}

/** The content of one or more LZ4 frames. Whatever sizes and checksums they carry are verified. */
export function decodeLz4Frames(bytes: Uint8Array): Uint8Array {
  const reader = new FrameReader(bytes);
  const contents = [reader.readFrame()];
  while (!reader.isDone) contents.push(reader.readFrame());
  return contents.length === 1 ? contents[0] : new Uint8Array(Buffer.concat(contents));
}
