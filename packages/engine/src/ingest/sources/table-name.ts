import type { FilePaths } from "../options.ts";
import { pathOf } from "./find-files.ts";

const EXTENSIONS = /(?:\.(?:snappy|zstd|gz|lz4)(?=\.parquet))?\.[a-z][a-z\d]*(?:\.gz)?$/i;
const WILDCARD = /[*?[{].*/s;
const LAST_SEPARATORS = /[-_. ]+$/;

/** `orders` for `shop/orders.csv.gz`, `shop/orders/`, `shop/orders/*.parquet` and `shop/orders-*.csv`. */
function nameOfPath(path: string): string | undefined {
  const steps = path.split(/[\\/]/).filter((step) => !/^\.*$/.test(step) && !step.includes("="));
  const names = steps.map((step, i) => {
    if (WILDCARD.test(step))
      return step
        .replace(WILDCARD, "")
        .replace(LAST_SEPARATORS, "")
        .replace(/^part$/, "");
    return i === steps.length - 1 ? step.replace(EXTENSIONS, "") : step;
  });
  return names.findLast(Boolean);
}

/** The name that the files of a table share, apart from any numbers at their ends. */
export function tableNameOf(paths: FilePaths): string | undefined {
  const names = [paths].flat().map((path) => nameOfPath(pathOf(path)));
  if (new Set(names).size === 1) return names[0];
  const stems = new Set(names.map((name) => name?.replace(/[-_. \d]+$/, "")));
  return (stems.size === 1 && [...stems][0]) || undefined;
}
