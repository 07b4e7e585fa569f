import { htmlText, tableHtml } from "@hopgraph/gsl";
import type { ReportBlock } from "../tasks/report-blocks.ts";

// A report is built from blocks of plain data, and only this file writes markup, so nothing else has to escape.

export interface ReportSection {
  readonly heading: string;
  readonly blocks: readonly ReportBlock[];
}

/** Near the start of every report. It distinguishes one from a user's file of the same name. */
export const SIGNATURE = '<meta name="generator" content="Hopgraph">';

const STYLE = `
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1f2937; --muted: #5b6472; --rule: #e5e7eb; --accent: #2458b8; --warn: #fff6e3 }
@media (prefers-color-scheme: dark) {
  :root { --page: #14171c; --card: #1d2128; --ink: #e6e9ee; --muted: #9aa3b0; --rule: #323843; --accent: #86b0ff; --warn: #352b14 }
}
* { box-sizing: border-box }
body { max-width: 860px; margin: 0 auto; padding: 40px 20px 64px; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, Helvetica, Arial, sans-serif; overflow-wrap: anywhere }
h1 { margin: 0; font-size: 28px; line-height: 1.2 }
h2 { margin: 40px 0 12px; font-size: 19px }
p { margin: 10px 0; color: var(--muted) }
nav { display: flex; flex-wrap: wrap; gap: 4px 18px; padding-bottom: 14px; border-bottom: 1px solid var(--rule) }
a { color: var(--accent); text-decoration: none }
a:hover { text-decoration: underline }
figure { margin: 14px 0; break-inside: avoid }
svg { display: block; width: 100%; height: auto }
pre, .table, dl div { margin: 14px 0; border: 1px solid var(--rule); border-radius: 8px; background: var(--card) }
pre { padding: 12px 16px; font: 13px/1.6 ui-monospace, Menlo, Consolas, monospace; white-space: pre-wrap }
.table { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; overflow-wrap: break-word }
th, td { max-width: 320px; padding: 6px 16px; vertical-align: top }
th { color: var(--muted); font-weight: 600 }
td { border-top: 1px solid var(--rule) }
dl { display: flex; flex-wrap: wrap; gap: 12px; margin: 14px 0 }
dl div { flex: 1 1 auto; margin: 0; padding: 12px 16px }
dt { color: var(--muted); font-size: 13px }
dd { margin: 0; font-size: 24px; font-weight: 650; line-height: 1.4; white-space: nowrap }
dl div:first-child dd { color: var(--accent) }
.warning { padding: 9px 14px; border-left: 3px solid #f28e1c; border-radius: 4px; background: var(--warn); color: var(--ink) }
`;

function blockHtml(block: ReportBlock): string {
  switch (block.kind) {
    case "text":
      return `<p>${htmlText(block.text)}</p>`;
    case "warning":
      return `<p class="warning">${htmlText(block.text)}</p>`;
    case "code":
      return `<pre>${htmlText(block.text)}</pre>`;
    case "table":
      return block.table.rows.length > 0 ? `<div class="table">${tableHtml(block.table)}</div>` : "";
    case "picture":
      return `<figure>${block.picture.svg}</figure>`;
    case "figures":
      return `<dl>${block.figures.map(([name, value]) => `<div><dt>${htmlText(name)}</dt><dd>${htmlText(value)}</dd></div>`).join("")}</dl>`;
  }
}

/** A whole document. Its policy forbids scripts and requests, though it has none. */
export function pageHtml(title: string, subtitle: string, sections: readonly ReportSection[]): string {
  const links = sections.map(({ heading }, i) => `<a href="#s${i}">${htmlText(heading)}</a>`);
  const bodies = sections.map(
    ({ heading, blocks }, i) =>
      `<section id="s${i}">\n<h2>${htmlText(heading)}</h2>\n${blocks.map(blockHtml).join("\n")}\n</section>`,
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
${SIGNATURE}
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${htmlText(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${htmlText(title)}</h1>
<p>${htmlText(subtitle)}</p>
<nav>${links.join("")}</nav>
${bodies.join("\n")}
</body>
</html>
`;
}
