import { RecordBatchStreamWriter } from "apache-arrow";

/** An IPC stream whose bytes are taken as they are made, so that an endless one needs no more memory than a batch. */
export class ArrowStreamEncoder extends RecordBatchStreamWriter {
  #chunks: Uint8Array[] = [];

  protected override _write(chunk: ArrayBufferView): this {
    this.#chunks.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength));
    this._position += chunk.byteLength;
    return this;
  }

  /** A copy of what was written since the last call: the chunks view the batch, whose memory will be used again. */
  take(): Uint8Array {
    // The writer lists every batch for a file's footer, which a stream does not have.
    this._recordBatchBlocks = [];
    return Buffer.concat(this.#chunks.splice(0));
  }
}
