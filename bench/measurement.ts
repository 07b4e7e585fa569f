/** The work that every system is given. */
export interface Workload {
  readonly folder: string;
  readonly features: number;
  readonly batchSize: number;
  readonly fanouts: readonly number[];
  readonly workerCounts: readonly number[];
  /** Batches before the clock starts. */
  readonly warmUp: number;
  readonly rounds: number;
  readonly batchesPerRound: number;
}

/** One system on one row of the table. The peers print these as JSON lines. */
export interface Measurement {
  readonly system: string;
  readonly work: "SubGraph with features" | "SubGraph, ids only" | "EgoGraph with features" | "EgoGraph, ids only";
  readonly workers: number;
  /** Milliseconds a batch, for each round. */
  readonly rounds: readonly number[];
  /** Means a batch, which show that all did the same work. */
  readonly vertices: number;
  readonly edges: number;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
