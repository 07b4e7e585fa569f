import type { TaskModel } from "../tasks/task-model.ts";
import type { TrainingExperiment } from "../tasks/task-spec.ts";
import type { FitOptions, StepReport } from "../train/training-spec.ts";

/** Fits a model, but ends in the middle of an epoch once `mustStop` says so after a step. Gives whether it was cut so. */
export async function fitBriefly(
  experiment: Pick<TrainingExperiment, "fit">,
  model: TaskModel,
  options: FitOptions,
  mustStop: () => boolean,
): Promise<boolean> {
  const { signal } = options;
  const enough = new AbortController();
  const stop = (): void => enough.abort(signal?.reason);
  async function onStep(report: StepReport): Promise<void> {
    await options.onStep?.(report);
    if (mustStop()) stop();
  }
  signal?.throwIfAborted();
  signal?.addEventListener("abort", stop);
  try {
    await experiment.fit(model, { ...options, signal: enough.signal, onStep });
    return false;
  } catch (error) {
    if (signal?.aborted || error !== enough.signal.reason) throw error;
    return true;
  } finally {
    signal?.removeEventListener("abort", stop);
  }
}
