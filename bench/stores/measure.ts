// One measurement in a process of its own, so that its peak memory is its own. Arguments: WORK LOCATION [MEMORY].
import { type Graph, openGraph } from "hopgraph";

export interface Measured {
  /** For a batch, or a step. */
  readonly ms: number;
  readonly openMs: number;
  /** What opening added to the process, and the most that it ever held. */
  readonly openedBytes: number;
  readonly peakBytes: number;
}

const [SEEDS, WORKERS, WARM_UP, SECONDS] = [1024, 2, 3, 8];
const [work, location, memory] = process.argv.slice(2);
const SOURCE = `g.V("v").batch(${SEEDS}).shuffle({traverse: false})`;

/** Workers run ahead of the consumer, so the clock runs for many batches. */
async function sample(g: Graph, chain: string): Promise<number> {
  let [done, started] = [-WARM_UP - 2 * WORKERS, 0];
  for await (using _ of g.dataset(g.parse(`${SOURCE}${chain}.alias("last")`), { workers: WORKERS })) {
    if (++done === 0) started = performance.now();
    if (done >= 12 && performance.now() - started > 1000 * SECONDS) break;
  }
  return (performance.now() - started) / done;
}

async function train(g: Graph): Promise<number> {
  const query = g.parse(`g.V("v").batch(${SEEDS}).shuffle().subgraph("e", [15, 10]).alias("last")`);
  const { NodeClassifier } = nn as typeof import("hopgraph/nn");
  const model = new NodeClassifier(g, query, {
    hidden: 256,
    dropout: 0.5,
    inputDropout: 0,
    normalise: false,
    workers: WORKERS,
  });
  const times: number[] = [];
  const ids = Array.from({ length: 30 * SEEDS }, (_, id) => id);
  await model.fit({
    train: ids,
    epochs: 1,
    learningRate: 0.003,
    weightDecay: 0,
    onStep: () => void times.push(performance.now()),
  });
  return ((times.at(-1) as number) - times[WARM_UP]) / (times.length - 1 - WARM_UP);
}

const WORKS: Record<string, (g: Graph) => Promise<number>> = {
  ids: (g) => sample(g, '.select().alias("s").outV("e").sample(15).select().alias("n").outV("e").sample(10).select()'),
  features: (g) => sample(g, '.subgraph("e", [15, 10])'),
  train,
};

const nn = work === "train" ? await import("hopgraph/nn") : undefined;
nn?.useBackend("wasm");
const [before, started] = [process.memoryUsage.rss(), performance.now()];
const g = await openGraph(location, { memory });
const opened = { openMs: performance.now() - started, openedBytes: process.memoryUsage.rss() - before };
const ms = await WORKS[work](g);
await g.close();
console.log(JSON.stringify({ ms, ...opened, peakBytes: 1024 * process.resourceUsage().maxRSS } satisfies Measured));
