import { type CellSpans, sliceSpans } from "../../cells/spans.ts";

// PostgreSQL's binary COPY format gives each value a length and no escapes, so text is used in place.

/** A signature, flags, and the length of an extension that follows. */
const HEADER = 19;
/** A chunk of wide rows ends early, at about this many bytes. */
const MAX_CHUNK_BYTES = 1 << 24;

const int32At = (bytes: Uint8Array, at: number): number =>
  (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];

/** Gathers rows into chunks whose bounds depend on the rows alone, and not on the network's packets. */
class BinaryCopyDecoder {
  #bytes = new Uint8Array();
  /** Where the open chunk starts, where its last whole row ends, and where the bytes end. */
  #from = 0;
  #at = 0;
  #end = 0;
  #count = 0;
  #hasHeader = false;
  #columns: Omit<CellSpans, "bytes">[];

  constructor(
    private readonly width: number,
    private readonly rows: number,
  ) {
    this.#columns = this.#newColumns();
  }

  *add(piece: Uint8Array): Generator<CellSpans[]> {
    if (this.#end + piece.length > this.#bytes.length) this.#makeRoom(piece.length);
    this.#bytes.set(piece, this.#end);
    this.#end += piece.length;
    if (!this.#hasHeader) {
      const length = HEADER + int32At(this.#bytes, HEADER - 4);
      if (this.#end < HEADER || this.#end < length) return;
      this.#at = length;
      this.#hasHeader = true;
    }
    while (this.#readRow())
      if (this.#count === this.rows || this.#at - this.#from >= MAX_CHUNK_BYTES) yield this.#take();
  }

  *finish(): Generator<CellSpans[]> {
    if (this.#end - this.#at !== 2 || this.#bytes[this.#at] !== 0xff) throw new Error("the rows ended early");
    if (this.#count > 0) yield this.#take();
  }

  /** False if the row is incomplete, as the stream's two-byte trailer always is. NULL becomes an empty cell. */
  #readRow(): boolean {
    const bytes = this.#bytes;
    let at = this.#at + 2;
    for (let c = 0; c < this.width; c++) {
      if (at + 4 > this.#end) return false;
      const { starts, ends } = this.#columns[c];
      starts[this.#count] = at + 4 - this.#from;
      at += 4 + Math.max(int32At(bytes, at), 0);
      ends[this.#count] = at - this.#from;
    }
    if (at > this.#end) return false;
    this.#at = at;
    this.#count++;
    return true;
  }

  #take(): CellSpans[] {
    const bytes = this.#bytes.subarray(this.#from, this.#at);
    const chunk = this.#columns.map((column) => sliceSpans({ bytes, ...column }, 0, this.#count));
    this.#from = this.#at;
    this.#count = 0;
    this.#columns = this.#newColumns();
    return chunk;
  }

  /** Allocates a new buffer, since the chunks already yielded still point into the old one. */
  #makeRoom(more: number): void {
    const open = this.#bytes.subarray(this.#from, this.#end);
    this.#bytes = new Uint8Array(Math.max(2 * (open.length + more), 1 << 20));
    this.#bytes.set(open);
    this.#at -= this.#from;
    this.#from = 0;
    this.#end = open.length;
  }

  #newColumns(): Omit<CellSpans, "bytes">[] {
    const column = (): { starts: Int32Array; ends: Int32Array } => ({
      starts: new Int32Array(this.rows),
      ends: new Int32Array(this.rows),
    });
    return Array.from({ length: this.width }, column);
  }
}

/** The values in each of `width` columns, at most `rows` at a time. */
export async function* decodeBinaryCopy(
  pieces: AsyncIterable<Uint8Array>,
  width: number,
  rows: number,
): AsyncGenerator<CellSpans[]> {
  const decoder = new BinaryCopyDecoder(width, rows);
  for await (const piece of pieces) yield* decoder.add(piece);
  yield* decoder.finish();
}

/** The numbers in values of type `real[]` or `double precision[]`, of any dimensions. A null among them is NaN. */
export function floatArrays({ bytes, starts, ends }: CellSpans): CellSpans {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  // Each number takes at least the four bytes of its length.
  const floats = new Float32Array(ends.reduce((sum, end, i) => sum + ((end - starts[i]) >> 2), 0));
  const offsets = new Int32Array(starts.length + 1);
  for (let i = 0, count = 0; i < starts.length; offsets[++i] = count) {
    const end = ends[i];
    if (starts[i] === end) continue;
    // Past the number of dimensions, flags, the type, and each dimension's length and lower bound.
    for (let at = starts[i] + 12 + 8 * view.getInt32(starts[i]); at < end; count++) {
      const length = view.getInt32(at);
      floats[count] = length === 4 ? view.getFloat32(at + 4) : length === 8 ? view.getFloat64(at + 4) : Number.NaN;
      at += 4 + Math.max(length, 0);
    }
  }
  return { bytes: new Uint8Array(), floats, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}
