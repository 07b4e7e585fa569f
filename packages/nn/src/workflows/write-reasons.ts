import { existsSync } from "node:fs";
import { readFile, rename, writeFile } from "node:fs/promises";
import { basename, dirname, join, parse } from "node:path";
import { startDraft } from "@hopgraph/engine/internal";
import { counted } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import type { Explanation } from "../explain/explanation.ts";
import { plotExplanation } from "../explain/plot-explanation.ts";
import { pageHtml, type ReportSection, SIGNATURE } from "../report/page.ts";

/** Where the pictures for a file of predictions go. It refuses to replace a file that is the user's. */
export async function reasonsPath(predictions: string): Promise<string> {
  const path = join(dirname(predictions), `${parse(predictions).name}.reasons.html`);
  if (!existsSync(path) || (await readFile(path)).subarray(0, 200).includes(SIGNATURE)) return path;
  throw badArgument(
    `The reasons would be drawn in ${path}, which is not a page of Hopgraph's. Move it, or choose another name.`,
  );
}

export async function writeReasons(
  path: string,
  predictions: string,
  explanations: readonly Explanation[],
): Promise<void> {
  const sections: ReportSection[] = [];
  for (const explanation of explanations)
    sections.push({
      heading: explanation.subject,
      blocks: [{ kind: "picture", picture: await plotExplanation(explanation) }],
    });
  const scope = `For the first ${counted(explanations.length, "row")} of ${basename(predictions)}.`;
  await using draft = await startDraft(dirname(path));
  await writeFile(draft.path, pageHtml("Reasons for predictions", scope, sections));
  await rename(draft.path, path);
}
