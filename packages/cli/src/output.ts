import Table from "cli-table3";

/** Writes to standard output, waiting for a slow reader so that nothing piles up in memory. */
export async function write(data: string | Uint8Array): Promise<void> {
  // A failure also reaches the stream's listener, which decides whether to go on.
  await new Promise((resolve) => process.stdout.write(data, resolve));
}

/** Users' text must not move the cursor or set colours. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

export function table(head: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const drawn = new Table({ head: head.map(printable), style: { head: [], border: [], compact: true } });
  drawn.push(...rows.map((row) => row.map((cell) => printable(String(cell)))));
  return `${drawn.toString()}\n`;
}
