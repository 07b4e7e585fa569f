import { HopgraphError, messageOf } from "@hopgraph/gsl";
import { checkManifest, type GraphSpec } from "./check-manifest.ts";
import { checkNoCodeFence } from "./sources/code-fence.ts";
import type { SourceFile } from "./sources/find-files.ts";
import { openText, readLines } from "./sources/text-file.ts";

/** Reads a JSON or YAML manifest. YAML includes JSON, so one parser serves, and gives both the line of a mistake. */
export async function readManifest(file: SourceFile): Promise<GraphSpec> {
  const error = (problem: string, options?: ErrorOptions): Error =>
    new HopgraphError("INVALID_MANIFEST", `${file.name} is not ${problem}`, options);
  const blocks: string[] = [];
  for await (const lines of readLines(await openText(file, undefined, new Set()))) blocks.push(...lines);
  checkNoCodeFence(file.name, blocks, "INVALID_MANIFEST");
  const text = blocks.join("\n");
  const { parse, YAMLError } = await import("yaml");
  let content: unknown;
  try {
    content = parse(text, { logLevel: "error" });
  } catch (cause) {
    if (/postgres(?:ql)?:\/\//i.test(text)) {
      // The parser's own message quotes the lines around the mistake, and they may hold a password.
      const at = cause instanceof YAMLError ? cause.linePos?.[0] : undefined;
      const remedy = at ? ` Correct it at line ${at.line}, column ${at.col}.` : "";
      throw error(`valid JSON or YAML.${remedy}`);
    }
    throw error(`valid JSON or YAML: ${messageOf(cause).trim()}`, { cause });
  }
  if (typeof content !== "object" || content === null)
    throw error('a manifest: a JSON or YAML file with "nodes" and "edges".');
  return checkManifest(content, file.name);
}
