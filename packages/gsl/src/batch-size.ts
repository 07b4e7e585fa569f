import { HopgraphError } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import { isRagged, type Plan, type Step, tablesOf } from "./plan.ts";
import { isDense, type Schema, tableSchema } from "./schema.ts";

/** The slots of each step in a full batch, or 0 where their number depends on the degrees that are met. */
function fixedSlots(plan: Plan, schema: Schema): number[] {
  const slots: number[] = [];
  for (const step of plan.steps) {
    if (step.kind === "V" || step.kind === "E") {
      const seeds = (step.kind === "V" && step.ids?.length) || tableSchema(schema, tablesOf(step)[0]).count;
      slots.push(step.order === "endless" ? step.batch : Math.min(step.batch, seeds));
    } else if (step.kind === "hop") slots.push(isRagged(step) ? 0 : slots[step.input] * Number(step.fanout));
    else slots.push(step.kind === "endpoint" ? slots[step.input] : 0);
  }
  return slots;
}

function bytesPerSlot(step: Step, schema: Schema): number {
  if (step.alias === undefined) return 4;
  if (step.kind === "hop" && step.aggregate) return 12;
  const attrs = Object.entries(tableSchema(schema, tablesOf(step)[0]).attrs);
  const fetched = attrs.filter(([name]) => step.select?.includes(name) ?? true);
  return fetched.reduce((sum, [, attr]) => sum + 4 * (isDense(attr) ? (attr.size ?? 1) : 1), 12);
}

/** Refuses a plan whose fixed fan-outs alone pass the limit. Batches that grow with the degrees are checked as made. */
export function checkBatchSize(plan: Plan, schema: Schema): void {
  const slots = fixedSlots(plan, schema);
  const bytes = plan.steps.reduce((sum, step, i) => sum + slots[i] * bytesPerSlot(step, schema), 0);
  if (bytes <= LIMITS.batchBytes) return;
  const count = (n: number): string => n.toLocaleString("en-US");
  throw new HopgraphError(
    "LIMIT_EXCEEDED",
    `In the worst case a batch has ${count(Math.max(...slots))} slots in one step and takes ${count(bytes)} bytes; the limit is ${count(LIMITS.batchBytes)} bytes. Lower the batch size or the fan-outs, or use subgraph(), which holds each vertex once.`,
  );
}
