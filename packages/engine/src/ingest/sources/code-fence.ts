import { type ErrorCode, HopgraphError } from "@hopgraph/gsl";

export const isCodeFence = (line: string): boolean => /^(?:`{3,}|~{3,})\s*[\w+-]*$/.test(line.trim());

export const CODE_FENCE_PROBLEM = "this line is a Markdown code fence. Remove the fences, and any text outside them.";

/** Refuses text that was copied with its code fence, which may come after a few lines of introduction. */
export function checkNoCodeFence(name: string, lines: readonly string[], code: ErrorCode): void {
  const at = lines.slice(0, 10).findIndex(isCodeFence);
  // A quoted cell may hold Markdown of its own.
  const isQuoted = lines.slice(0, at).join("").split('"').length % 2 === 0;
  if (at >= 0 && !isQuoted) throw new HopgraphError(code, `${name}, row ${at + 1}: ${CODE_FENCE_PROBLEM}`);
}
