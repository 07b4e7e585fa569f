import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import type { Sqlite3Static } from "@sqlite.org/sqlite-wasm";
import { codeOf } from "../../../format/file-errors.ts";

export const VFS_NAME = "hopgraph-read-only";

const MAX_PATH_BYTES = 4096;

/** What the library's types leave out. */
type IoMethods = InstanceType<Sqlite3Static["capi"]["sqlite3_io_methods"]> & { $iVersion: number };

/**
 * Gives SQLite's WASM build the machine's files, to read only. It takes no locks and has no shared memory, so nothing is
 * made beside a database, whose write-ahead log SQLite then indexes in its own heap.
 */
export function installReadOnlyVfs({ capi, wasm, vfs }: Sqlite3Static): void {
  /** By the address of each `sqlite3_file`. A log that does not exist has none, and is empty. */
  const descriptors = new Map<number, number>();
  const textAt = (address: number): string => wasm.cstrToJs(address) ?? "";
  const succeed = (): number => capi.SQLITE_OK;
  const refuse = (): number => capi.SQLITE_READONLY;
  function answer(address: number, value: number): number {
    wasm.poke32(address, value);
    return capi.SQLITE_OK;
  }
  /** An exception must not unwind through SQLite's frames. */
  function orFailure(code: number, work: () => number): number {
    try {
      return work();
    } catch {
      return code;
    }
  }

  function read(file: number, address: number, length: number, offset: number | bigint): number {
    const target = wasm.heap8u().subarray(address, address + length);
    const descriptor = descriptors.get(file);
    const count = descriptor === undefined ? 0 : readSync(descriptor, target, 0, length, Number(offset));
    target.fill(0, count);
    return count === length ? capi.SQLITE_OK : capi.SQLITE_IOERR_SHORT_READ;
  }

  function size(file: number, address: number): number {
    const descriptor = descriptors.get(file);
    wasm.poke64(address, BigInt(descriptor === undefined ? 0 : fstatSync(descriptor).size));
    return capi.SQLITE_OK;
  }

  function close(file: number): number {
    const descriptor = descriptors.get(file);
    descriptors.delete(file);
    if (descriptor !== undefined) closeSync(descriptor);
    return capi.SQLITE_OK;
  }

  const io = new capi.sqlite3_io_methods() as IoMethods;
  io.$iVersion = 1;

  function open(name: number, file: number, flags: number, flagsOut: number): number {
    try {
      descriptors.set(file, openSync(textAt(name), "r"));
    } catch (error) {
      if (codeOf(error) !== "ENOENT" || !(flags & capi.SQLITE_OPEN_WAL)) return capi.SQLITE_CANTOPEN;
    }
    // The first member of a `sqlite3_file` points to its methods.
    wasm.poke32(file, io.pointer);
    return flagsOut ? answer(flagsOut, capi.SQLITE_OPEN_READONLY) : capi.SQLITE_OK;
  }

  const hasBytes = (name: number): boolean => Boolean(statSync(textAt(name), { throwIfNoEntry: false })?.size);

  // The clock and the random numbers are those of the default.
  const { $xRandomness, $xSleep, $xCurrentTime, $xCurrentTimeInt64, $xGetLastError } = new capi.sqlite3_vfs(
    capi.sqlite3_vfs_find(null),
  ) as unknown as Record<string, number>;
  const own = Object.assign(new capi.sqlite3_vfs(), {
    $iVersion: 2,
    $szOsFile: 8,
    $mxPathname: MAX_PATH_BYTES,
    $xRandomness,
    $xSleep,
    $xCurrentTime,
    $xCurrentTimeInt64,
    $xGetLastError,
  });
  vfs.installVfs({
    io: {
      struct: io,
      methods: {
        xClose: (file) => orFailure(capi.SQLITE_IOERR_CLOSE, () => close(file)),
        xRead: (...given) => orFailure(capi.SQLITE_IOERR_READ, () => read(...given)),
        xFileSize: (...given) => orFailure(capi.SQLITE_IOERR_FSTAT, () => size(...given)),
        xWrite: refuse,
        xTruncate: refuse,
        xSync: succeed,
        xLock: succeed,
        xUnlock: succeed,
        xCheckReservedLock: (_file, address) => answer(address, 0),
        xFileControl: () => capi.SQLITE_NOTFOUND,
        xSectorSize: () => 4096,
        xDeviceCharacteristics: () => 0,
      },
    },
    vfs: {
      struct: own,
      name: VFS_NAME,
      methods: {
        xOpen: (_vfs, ...given) => open(...given),
        xDelete: refuse,
        xAccess: (_vfs, name, _flags, address) =>
          orFailure(capi.SQLITE_IOERR_ACCESS, () => answer(address, Number(hasBytes(name)))),
        xFullPathname: (_vfs, name, room, address) =>
          wasm.cstrncpy(address, name, room) < room ? capi.SQLITE_OK : capi.SQLITE_CANTOPEN,
      },
    },
  });
}
