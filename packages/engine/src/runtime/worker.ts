import { type ErrorCode, HopgraphError } from "@hopgraph/gsl";
import { Piscina } from "piscina";
import { Executor } from "./executor.ts";
import type { Made, Task } from "./job.ts";

/** A refusal is returned, since a thrown error would lose its class and code on the way. */
export type Reply = Made | { readonly refusal: ErrorCode; readonly message: string };

const executor = new Executor();

/** The entry point of a worker thread. The batch's buffers are moved to the consumer, not copied. */
export default async function work(task: Task): Promise<unknown> {
  try {
    const made = await executor.run(task);
    const moved = made.buffers.filter((buffer) => buffer instanceof ArrayBuffer);
    const movable = { [Piscina.transferableSymbol]: moved, [Piscina.valueSymbol]: made };
    return Piscina.move(movable as unknown as ArrayBuffer);
  } catch (error) {
    if (error instanceof HopgraphError) return { refusal: error.code, message: error.message } satisfies Reply;
    throw error;
  }
}
