import { homedir } from "node:os";
import { join } from "node:path";

/** Where the generated graph and the peers' venvs are kept. */
export const BENCH_HOME = process.env.HOPGRAPH_BENCH_HOME ?? join(homedir(), ".cache", "hopgraph", "bench");
