import { existsSync } from "node:fs";
import { readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { startDraft } from "@hopgraph/engine/internal";
import { messageOf } from "@hopgraph/gsl";
import { openModel } from "../saving/model-folder.ts";
import type { ReportBlock } from "../tasks/report-blocks.ts";
import { pageHtml, type ReportSection, SIGNATURE } from "./page.ts";
import type { ReportInput } from "./report-input.ts";
import { SECTIONS } from "./sections.ts";

async function reportHtml(subject: ReportInput, note: (text: string) => void): Promise<string> {
  const { task, model, name, folder, signal } = subject;
  const sections: ReportSection[] = [];
  for (const [heading, parts] of Object.entries(SECTIONS)) {
    const blocks: ReportBlock[] = [];
    for (const part of parts) {
      try {
        blocks.push(...(await part(subject)));
      } catch (error) {
        signal?.throwIfAborted();
        const text = `A part of the report, under "${heading}", could not be made: ${messageOf(error)}`;
        blocks.push({ kind: "warning", text });
        note(text);
      }
      signal?.throwIfAborted();
    }
    if (blocks.length > 0) sections.push({ heading, blocks });
  }
  const moment = new Date().toISOString().slice(0, 16).replace("T", " ");
  return pageHtml(
    `${task.title(model)} with ${name}`,
    `Saved in ${folder} on ${moment} UTC, for version ${model.version} of the graph.`,
    sections,
  );
}

/** The report at a path, if there is one. Anything else there is the user's. */
async function earlierReport(path: string): Promise<Buffer | undefined> {
  const present = existsSync(path) ? await readFile(path) : undefined;
  if (!present || present.subarray(0, 200).includes(SIGNATURE)) return present;
  throw new Error("the file there is not a report of Hopgraph's, and would be lost. Move it, and resume the run");
}

/** Writes `report.html` beside a saved model, and gives its path. A failure is only noted, since the model is safe. */
export async function writeReport(subject: ReportInput, note: (text: string) => void): Promise<string | undefined> {
  const { folder, caughtUp, signal } = subject;
  const path = join(folder, "report.html");
  try {
    const earlier = await earlierReport(path);
    // A catch-up that found nothing new has no curves to draw, so the existing report of the same weights is kept.
    if (earlier && caughtUp?.seeds === 0 && caughtUp.since === caughtUp.version) {
      const { files } = (await openModel<{ files: { weights: string } }>(folder)).description;
      if (earlier.includes(files.weights)) return path;
    }
    // If writing fails, no report is better than one about the previous model.
    await rm(path, { force: true });
    const html = await reportHtml(subject, note);
    await using draft = await startDraft(folder);
    await writeFile(draft.path, html);
    await rename(draft.path, path);
    return path;
  } catch (error) {
    note(
      `The model is saved, but ${path} was not written: ${signal?.aborted ? "the run was stopped" : messageOf(error)}.`,
    );
    return undefined;
  }
}
