/** The JSON of a query that fits in one batch. */
export async function all(g, text, options = {}) {
  const batches = [];
  for await (using batch of g.dataset(g.parse(`g.${text}.values()`), { workers: 0, ...options }))
    batches.push(batch.toJSON());
  if (batches.length > 1) throw new Error("The query has several batches.");
  return batches[0] ?? {};
}
