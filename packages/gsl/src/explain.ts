import { oneOf } from "./arguments.ts";
import { type StepSize, stepSizes, withCommas } from "./batch-size.ts";
import { counted } from "./display/counted.ts";
import { LIMITS } from "./limits.ts";
import { type Plan, type PlanStep, type StepSlotContents, tablesOf, widthOf, yieldOf } from "./plan.ts";
import { type Schema, tableSchema } from "./schema.ts";
import { temporalNotes } from "./temporal-notes.ts";
import { printStep } from "./text/print.ts";

function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${withCommas(Number((bytes / 1024 ** power).toFixed(1)))} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

function typesText(yielded: StepSlotContents): string {
  if (yielded.kind === "edges") return `${yielded.route.edge} edges`;
  if (yielded.kind === "aggregates") return `aggregates of ${yielded.type}`;
  return yielded.kind === "vertices" ? yielded.type : yielded.types.join(", ");
}

function shapeOf(step: PlanStep, position: number, steps: readonly PlanStep[], sizes: readonly StepSize[]): string {
  const { slots, edges, isFixed } = sizes[position];
  if (step.kind === "endpoint") return shapeOf(steps[step.input], step.input, steps, sizes);
  if (edges !== undefined) return `up to ${withCommas(slots)} vertices and ${withCommas(edges)} edges`;
  const width = widthOf(step);
  const upTo = isFixed ? "" : "up to ";
  if (step.kind === "window") return `[${upTo}${slots}, ${step.windows.length * step.aggregates.length}]`;
  return width === undefined ? `[${upTo}${slots}]` : `[${upTo}${slots / width}, ${width}]`;
}

function fetchSummary(step: PlanStep, schema: Schema): string {
  if (step.alias === undefined) return "not returned";
  if (step.kind === "window")
    return `${counted(step.aggregates.length, "aggregate")} in ${counted(step.windows.length, "window")}`;
  const tables = yieldOf(step).kind === "metapath" ? [] : tablesOf(step);
  const all = tables.flatMap((table) => Object.keys(tableSchema(schema, table).attrs));
  const names = (step.select ?? [...new Set(all)]).join(", ");
  if (step.kind === "hop" && step.aggregate) return `${step.aggregate} of ${names}, fused into the gather`;
  return names ? `fetches ${names}` : "fetches no attribute";
}

/** Mermaid's own escapes, so that users' names stay text. */
const escapeMermaid = (text: string): string =>
  text.replace(/[^\p{L}\p{N} .,:_-]/gu, (char) => `#${char.codePointAt(0)};`);

/** One step of a plan, in words. */
export interface StepSummary {
  readonly input?: number;
  readonly calls: string;
  /** The types that it holds, and their shape. */
  readonly holds: string;
  readonly fetches: string;
  /** At worst. */
  readonly size: string;
}

/** What `explain`, a printed query and a picture of a plan all say. */
export function summarisePlan(plan: Plan, schema: Schema): { steps: StepSummary[]; total: string } {
  const sizes = stepSizes(plan, schema);
  const steps = plan.steps.map((step, position) => {
    const calls = printStep(step).slice(1);
    return {
      input: "input" in step ? step.input : undefined,
      calls: calls.length > 200 ? `${calls.slice(0, 120)} … ${calls.slice(-70)}` : calls,
      holds: `${typesText(yieldOf(step))} ${shapeOf(step, position, plan.steps, sizes)}`,
      fetches: fetchSummary(step, schema),
      size: formatBytes(sizes[position].bytes),
    };
  });
  const total = `Worst-case batch: ${formatBytes(sizes.reduce((sum, { bytes }) => sum + bytes, 0))} (the limit is ${formatBytes(LIMITS.batchBytes)})`;
  return { steps, total };
}

/** The steps of a plan with their shapes, and the worst-case size of a batch, as text or as a Mermaid flowchart. */
export function explain(plan: Plan, schema: Schema, format: unknown = "text"): string {
  const { steps, total } = summarisePlan(plan, schema);
  const notes = temporalNotes(plan, schema).map((note) => `Note: ${note}`);
  const nodes = steps.map((step) => ({ ...step, result: `${step.holds}; ${step.fetches}; ${step.size}` }));

  if (oneOf("format", format, ["text", "mermaid"]) === "text") {
    const lines = nodes.map(
      ({ input, calls, result }, i) => `${i}  ${input === undefined ? "" : `from ${input}: `}${calls}\n     ${result}`,
    );
    return [...lines, total, ...notes].join("\n");
  }
  const lines = nodes.flatMap(({ input, calls, result }, i) => [
    `s${i}["${escapeMermaid(calls)}<br>${escapeMermaid(result)}"]`,
    ...(input === undefined ? [] : [`s${input} --> s${i}`]),
  ]);
  const boxes = notes.map((note, i) => `note${i}["${escapeMermaid(note)}"]`);
  return ["flowchart TD", ...lines, `total["${escapeMermaid(total)}"]`, ...boxes].join("\n  ");
}
