// ECharts caches text widths in a plain object, so measuring "__proto__" or "constructor" would pollute the prototypes
// of the whole process. Such text gets a guard character while ECharts has it. `printable` removes any other.

const GUARD = "\u2069";

export const guardText = (text: string): string => (text in Object.prototype ? text + GUARD : text);

export const removeGuards = (svg: string): string => svg.replaceAll(GUARD, "");

/** A copy of a chart's options in which every string, and whatever a formatter returns, is guarded. */
export function withGuardedText<T>(value: T): T {
  if (typeof value === "string") return guardText(value) as T;
  if (typeof value === "function") return ((...args: unknown[]) => withGuardedText(value(...args))) as T;
  if (Array.isArray(value)) return value.map(withGuardedText) as T;
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withGuardedText(inner)])) as T;
}
