import { range } from "../../../../test/support/graphs.ts";

/** The rows that a reader yields, and the error at which it stops. */
export async function collect(chunks, rowsOf) {
  const rows = [];
  try {
    for await (const chunk of chunks) rows.push(...rowsOf(chunk));
    return { rows };
  } catch (error) {
    return { rows, error };
  }
}

export const textsOf = (columns) =>
  range(columns[0].starts.length).map((i) =>
    columns.map(({ bytes, starts, ends }) => Buffer.from(bytes.subarray(starts[i], ends[i])).toString()),
  );
