import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** `npx` and `npm run` pass on a Ctrl-C that the terminal has delivered already. */
const ECHO_MS = 500;

/** Turns the first Ctrl-C or SIGTERM into an abort, so that work can stop in good order. A second one ends the process. */
export function interruption(): { readonly signal: AbortSignal } & Disposable {
  const controller = new AbortController();
  let firstAt: number | undefined;
  const stop = (name: (typeof SIGNALS)[number]): void => {
    process.exitCode = 128 + constants.signals[name];
    firstAt ??= performance.now();
    if (performance.now() - firstAt > ECHO_MS) process.exit();
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, stop);
  return {
    signal: controller.signal,
    [Symbol.dispose](): void {
      for (const name of SIGNALS) process.off(name, stop);
    },
  };
}
