type Cell =
  | { cell_type: "markdown"; id: string; metadata: object; source: string[] }
  | { cell_type: "code"; id: string; metadata: object; source: string[]; execution_count: null; outputs: [] };

const METADATA = {
  kernelspec: { display_name: "Deno", language: "typescript", name: "deno" },
  language_info: { name: "typescript" },
};

interface Section {
  readonly isProse: boolean;
  readonly lines: string[];
}

function sectionsOf(script: string, name: string): Section[] {
  const sections: Section[] = [];
  for (const [i, line] of script.split(/\r?\n/).entries()) {
    const refuse = (remedy: string): never => {
      throw new Error(`${name}, line ${i + 1}: ${JSON.stringify(line)} ${remedy}`);
    };
    const section = sections.at(-1);
    if (line === "// %%" || line === "// %% [markdown]") sections.push({ isProse: line !== "// %%", lines: [] });
    else if (line.startsWith("// %%")) refuse('has a title. Put that in a "// %% [markdown]" cell.');
    else if (line === "" || section?.isProse === false) section?.lines.push(line);
    else if (section && line.startsWith("//")) section.lines.push(line.replace(/^\/\/ ?/, ""));
    else refuse('is in no cell of code. Put "// %%" before it.');
  }
  return sections;
}

/** The text of the `.ipynb` file, without outputs, for a script in `// %%` cells. `name` is for messages. */
export function notebookOf(script: string, name: string): string {
  const cells = sectionsOf(script, name).map(({ isProse, lines }, i): Cell => {
    const [id, text] = [`cell-${i + 1}`, lines.join("\n").trim()];
    const source = text.split(/(?<=\n)/);
    // Keys are sorted and indented by one space, as Jupyter saves them.
    return isProse
      ? { cell_type: "markdown", id, metadata: {}, source }
      : { cell_type: "code", execution_count: null, id, metadata: {}, outputs: [], source };
  });
  return `${JSON.stringify({ cells, metadata: METADATA, nbformat: 4, nbformat_minor: 5 }, null, 1)}\n`;
}
