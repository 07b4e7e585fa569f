import { HopgraphError } from "@hopgraph/gsl";

const MOST_TRIES = 4;

/** A server took a transaction's snapshot away, as a standby does when it replays a vacuum, or a SQLite file was written to. */
export class SnapshotLostError extends HopgraphError {
  constructor(message: string) {
    super("STORE_FAILED", message);
  }
}

/** Tables must be seen as of one moment, so after a lost snapshot it is the whole of `read` that runs again. */
export async function restartingOnLostSnapshot<T>(read: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof SnapshotLostError) || tries === MOST_TRIES) throw error;
    }
  }
}
