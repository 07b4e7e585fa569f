import { CompressionType, compressionRegistry } from "apache-arrow";
import { decodeLz4Frames } from "../lz4/frame.ts";

/** Each compressed buffer follows its uncompressed length. */
const LENGTH_BYTES = 8;

const registered = new WeakSet<object>();

/** Arrow's library skips that length, and hands a codec a view of what follows it. */
function checkLength({ buffer, byteOffset }: Uint8Array, { length }: Uint8Array): void {
  if (byteOffset < LENGTH_BYTES) return;
  const declared = new DataView(buffer).getBigInt64(byteOffset - LENGTH_BYTES, true);
  if (declared !== BigInt(length))
    throw new Error(`a compressed buffer holds ${length} bytes, and declares ${declared}`);
}

/** Replaces any decoder that the application has registered, which may not check what it reads. Its encoder stays. */
function register(type: CompressionType, decompress: (data: Uint8Array) => Uint8Array): void {
  const decode = (data: Uint8Array): Uint8Array => {
    const content = decompress(data);
    checkLength(data, content);
    // Arrow needs the result to start at an aligned address.
    return content.byteOffset === 0 ? content : new Uint8Array(content);
  };
  const codec = compressionRegistry.get(type);
  if (codec?.decode && registered.has(codec.decode)) return;
  registered.add(decode);
  compressionRegistry.set(type, { encode: codec?.encode?.bind(codec), decode });
}

/** pandas and pyarrow compress Feather files by default, and Arrow's JavaScript library brings no codec. */
export async function addCodecs(): Promise<void> {
  register(CompressionType.LZ4_FRAME, decodeLz4Frames);
  register(CompressionType.ZSTD, (await import("fzstd")).decompress);
}
