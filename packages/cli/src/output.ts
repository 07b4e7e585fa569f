import { printable } from "@hopgraph/gsl";
import Table from "cli-table3";

/** Writes to standard output, waiting for a slow reader so that nothing piles up in memory. */
export async function write(data: string | Uint8Array): Promise<void> {
  // A failure also reaches the stream's listener, which decides whether to go on.
  await new Promise((resolve) => process.stdout.write(data, resolve));
}

export function table(head: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const drawn = new Table({ head: head.map(printable), style: { head: [], border: [], compact: true } });
  drawn.push(...rows.map((row) => row.map((cell) => printable(String(cell)))));
  return `${drawn.toString()}\n`;
}
