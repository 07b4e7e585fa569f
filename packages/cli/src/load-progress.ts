import type { LoadOptions } from "@hopgraph/engine";
import { printable, withCommas } from "@hopgraph/gsl";

function progressText({
  type,
  source,
  rows,
  embedding,
}: Parameters<NonNullable<LoadOptions["onProgress"]>>[0]): string {
  if (!embedding) return `Loading ${type}: ${withCommas(rows)} rows`;
  const { attr, unit, done, total } = embedding;
  if (unit === "bytes") return `Fetching ${source}: ${Math.round(done / 1e6)} of ${Math.round(total / 1e6)} MB`;
  return `Embedding ${type}.${attr}: ${withCommas(done)} of ${withCommas(total)} texts`;
}

/** Says how far a load has come, once it has taken a while: in place on a terminal, elsewhere a line now and then. */
export function loadProgress(): Disposable & { readonly show: LoadOptions["onProgress"] } {
  const { stderr } = process;
  let due = performance.now() + (stderr.isTTY ? 1000 : 3000);
  let isOnLine = false;
  const clear = (): void => {
    if (isOnLine) stderr.write("\r\u001b[K");
    isOnLine = false;
  };
  return {
    show(progress) {
      if (performance.now() < due) return;
      due = performance.now() + (stderr.isTTY ? 100 : 3000);
      clear();
      stderr.write(`${printable(progressText(progress))}${stderr.isTTY ? "" : "\n"}`);
      isOnLine = stderr.isTTY;
    },
    [Symbol.dispose]: clear,
  };
}
