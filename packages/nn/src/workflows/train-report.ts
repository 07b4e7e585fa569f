import type { TestSet } from "../report/subject.ts";
import { openModel } from "../saving/model-folder.ts";
import { heldOutIn, splitNewEdges, splitVertices } from "../tasks/held-out.ts";
import { ofSplit } from "./train-jobs.ts";
import type { TrainOptions, TrainResult } from "./train-options.ts";

/** What a catch-up was tested on, dealt again from the record in its checkpoint. */
async function testSetOfGain({ model }: TrainResult, folder: string): Promise<TestSet & { close?(): Promise<void> }> {
  const g = model.graph.pin();
  const recipe = model.recipe as TrainOptions;
  const { ids, since } = await heldOutIn(await openModel(folder));
  if (!("edge" in model)) return { vertices: (await splitVertices(g, model.type, recipe, ids)).parts.test };
  if (since === undefined) return {};
  const split = await splitNewEdges(g, model.edge, recipe, since);
  return { edges: split.test, close: ofSplit(split).close };
}

/** The result of a run, with the path of its report if one is wanted. Only rank 0 has a `checkpoint` to write it in. */
export async function withReport(
  trained: TrainResult,
  options: TrainOptions,
  notes: readonly string[],
  tested?: TestSet,
): Promise<TrainResult> {
  const { checkpoint: folder, report, signal, onNote = () => undefined } = options;
  if (!report || folder === undefined) return trained;
  const { writeReport } = await import("../report/write-report.ts");
  const dealt = tested || !trained.test ? undefined : await testSetOfGain(trained, folder).catch(() => undefined);
  try {
    return {
      ...trained,
      report: await writeReport({ ...trained, folder, notes, signal, testSet: tested ?? dealt ?? {} }, onNote),
    };
  } finally {
    await dealt?.close?.();
  }
}
