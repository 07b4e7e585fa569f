import { SingleBar } from "cli-progress";
import type { EpochReport } from "./training-spec.ts";

/** Off a terminal, the least time between two lines. */
const QUIET_MS = 2000;

/** Shows training on standard error: a bar on a terminal, and elsewhere a plain line now and then. */
export class TrainingProgressBar implements Disposable {
  readonly #bar = process.stderr.isTTY
    ? new SingleBar({
        format: "epoch {epoch} {bar} {percentage}%{status}",
        barsize: 24,
        clearOnComplete: true,
        linewrap: true,
      })
    : undefined;
  #last = "";
  #isPrinted = true;
  #printedAt = Number.NEGATIVE_INFINITY;

  constructor(
    steps: number,
    private readonly monitor?: string,
  ) {
    this.#bar?.start(steps, 0, { epoch: 1, status: "" });
  }

  step(epoch: number, step: number): void {
    this.#bar?.update(step, { epoch });
  }

  epoch({ epoch, loss, validation }: EpochReport): void {
    const name = this.monitor ?? Object.keys(validation ?? {})[0];
    const status = `  loss ${loss.toFixed(3)}${validation ? `  validation ${name} ${validation[name].toFixed(3)}` : ""}`;
    this.#last = `epoch ${epoch}${status}`;
    this.#isPrinted = false;
    if (this.#bar) this.#bar.update({ status });
    else if (performance.now() - this.#printedAt >= QUIET_MS) this.#print();
  }

  [Symbol.dispose](): void {
    this.#bar?.stop();
    if (!this.#isPrinted) this.#print();
  }

  #print(): void {
    // A notebook shows the console, and not the process's streams.
    console.error(this.#last);
    this.#isPrinted = true;
    this.#printedAt = performance.now();
  }
}
