import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { HopgraphError, messageOf } from "@hopgraph/gsl";
import { readRows, writeRows } from "../features/table-rows.ts";

/** A row of numbers for each vertex of a type, by index. */
export interface LayerOutputStore extends Disposable {
  readonly width: number;
  read(rows: Int32Array): Float32Array;
  write(rows: Int32Array, values: Float32Array): void;
}

function inMemory(count: number, width: number): LayerOutputStore {
  const table = new Float32Array(count * width);
  return {
    width,
    read: (rows) => readRows(table, rows, width),
    write: (rows, values) => writeRows(table, rows, width, values),
    [Symbol.dispose]: () => undefined,
  };
}

function onDisk(width: number): LayerOutputStore {
  const folder = mkdtempSync(join(tmpdir(), "hopgraph-layer-"));
  const file = openSync(join(folder, "rows"), "w+");
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  // Where an open file can be removed, not even a killed process leaves it behind.
  if (process.platform !== "win32") remove();
  const bytes = 4 * width;
  return {
    width,
    read(rows) {
      const values = new Float32Array(rows.length * width);
      for (const [i, row] of rows.entries()) if (row >= 0) readSync(file, values, i * bytes, bytes, row * bytes);
      return values;
    },
    write(rows, values) {
      try {
        for (const [i, row] of rows.entries())
          if (writeSync(file, values, i * bytes, bytes, row * bytes) < bytes) throw new Error("the disk is full");
      } catch (cause) {
        const message = `A layer's output cannot be written in ${tmpdir()} (${messageOf(cause)}). Set TMPDIR, or raise "layerMemory".`;
        throw new HopgraphError("UNWRITABLE_FILE", message, { cause });
      }
    },
    [Symbol.dispose]() {
      closeSync(file);
      remove();
    },
  };
}

export function layerOutputStore(count: number, width: number, mostBytes: number): LayerOutputStore {
  return 4 * count * width <= Math.min(mostBytes, 2 ** 33) ? inMemory(count, width) : onDisk(width);
}
