// ECharts caches the widths of texts in a plain object, so measuring "__proto__" or "constructor" would write to the
// prototypes of the whole process. Such a text carries a mark while ECharts has it. `printable` lets no other through.

const MARK = "\u2069";

export const inert = (text: string): string => (text in Object.prototype ? text + MARK : text);

export const unmarked = (svg: string): string => svg.replaceAll(MARK, "");

/** A copy of a chart's options in which every text, and whatever a formatter returns, is inert. */
export function withInertText<T>(value: T): T {
  if (typeof value === "string") return inert(value) as T;
  if (typeof value === "function") return ((...args: unknown[]) => withInertText(value(...args))) as T;
  if (Array.isArray(value)) return value.map(withInertText) as T;
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withInertText(inner)])) as T;
}
