/** The items of a source. An abort rejects at once, even while a quiet source is being waited for. */
export async function* untilAborted<T>(
  source: Iterable<T> | AsyncIterable<T>,
  signal?: AbortSignal,
): AsyncGenerator<T> {
  const items = (async function* (): AsyncGenerator<T, void> {
    yield* source;
  })();
  let abort = (): void => undefined;
  const onAbort = (): void => abort();
  signal?.addEventListener("abort", onAbort);
  try {
    for (;;) {
      signal?.throwIfAborted();
      const next = await new Promise<IteratorResult<T, void>>((resolve, reject) => {
        abort = (): void => reject(signal?.reason);
        items.next().then(resolve, reject);
      });
      if (next.done) return;
      yield next.value;
    }
  } finally {
    signal?.removeEventListener("abort", onAbort);
    const closed = items.return();
    // A source that is waiting closes only when its next item has come.
    if (signal?.aborted) closed.catch(() => undefined);
    else await closed;
  }
}
