import type { LoadOptions } from "@hopgraph/engine";
import { printable } from "@hopgraph/gsl";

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
    show({ type, rows }) {
      if (performance.now() < due) return;
      due = performance.now() + (stderr.isTTY ? 100 : 3000);
      clear();
      stderr.write(`Loading ${printable(type)}: ${rows.toLocaleString("en-US")} rows${stderr.isTTY ? "" : "\n"}`);
      isOnLine = stderr.isTTY;
    },
    [Symbol.dispose]: clear,
  };
}
