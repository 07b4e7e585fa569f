import { htmlText, printable, shortened } from "./escape-text.ts";

export interface CardTable {
  readonly head: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

/** How an object is displayed: a title, and then sentences and tables. Any of it may be untrusted text. */
export interface DisplayCard {
  readonly title: string;
  readonly parts?: readonly (string | CardTable)[];
}

const MAX_ROWS = 40;
const MAX_CELL_WIDTH = 200;

/** The head and the rows, truncated, and without empty columns. */
function cellsOf({ head, rows }: CardTable): string[][] {
  const shown = rows.slice(0, MAX_ROWS);
  if (shown.length === 0) return [];
  const rest = rows.length > MAX_ROWS ? [head.map((_, i) => (i === 0 ? `… ${rows.length - MAX_ROWS} more` : ""))] : [];
  const columns = [...head.keys()].filter((i) => i === 0 || shown.some((row) => row[i]));
  return [head, ...shown, ...rest].map((row) => columns.map((i) => shortened(row[i], MAX_CELL_WIDTH)));
}

function tableLines(table: CardTable): string[] {
  const cells = cellsOf(table);
  const widths = cells[0]?.map((_, i) => Math.max(...cells.map((row) => row[i].length)));
  const padded = cells.map((row) => row.map((cell, i) => cell.padEnd(widths[i])));
  return padded.map((row) => row.join("  ").trimEnd());
}

function cardText({ title, parts = [] }: DisplayCard): string {
  const blocks = parts.map((part) => (typeof part === "string" ? [printable(part)] : tableLines(part)));
  const lines = blocks
    .filter((block) => block.length > 0)
    .flatMap((block, i) => [...(i > 0 && block.length > 1 ? [""] : []), ...block.map((line) => `  ${line}`)]);
  return [printable(title), ...lines].join("\n");
}

/** An HTML table styled by the page. Only the alignment is set, since notebooks align text to the right. */
export function tableHtml(table: CardTable): string {
  const [head, ...rows] = cellsOf(table);
  const row = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell) => `<${tag} style="text-align:left">${htmlText(cell)}</${tag}>`).join("")}</tr>`;
  return head
    ? `<table><thead>${row("th", head)}</thead><tbody>${rows.map((cells) => row("td", cells)).join("")}</tbody></table>`
    : "";
}

function cardHtml({ title, parts = [] }: DisplayCard): string {
  const body = parts.map((part) => (typeof part === "string" ? `<p>${htmlText(part)}</p>` : tableHtml(part)));
  // The classes keep a notebook from reading what lies between two dollar signs as a formula.
  return `<div class="tex2jax_ignore mathjax_ignore"><p><strong>${htmlText(title)}</strong></p>${body.join("")}</div>`;
}

/** Makes an object, or all those of a prototype, print as a card in a terminal and in a notebook. */
export function defineDisplay<T extends object>(target: T, cardOf: (self: T) => DisplayCard): T {
  function inspect(this: T, depth: number | null): string {
    const card = cardOf(this);
    return depth !== null && depth < 0 ? `[${printable(card.title)}]` : cardText(card);
  }
  function display(this: T): Record<string, string> {
    const card = cardOf(this);
    return { "text/html": cardHtml(card), "text/plain": cardText(card) };
  }
  return Object.defineProperties(target, {
    [Symbol.for("nodejs.util.inspect.custom")]: { value: inspect, configurable: true, writable: true },
    [Symbol.for("Jupyter.display")]: { value: display, configurable: true, writable: true },
  });
}
