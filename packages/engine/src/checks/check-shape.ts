import { choices, type ErrorCode, HopgraphError, show } from "@hopgraph/gsl";
import { z } from "zod";

/** An object that refuses other keys, and says which it has. */
export function strictObject<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `Unknown key ${show(issue.keys[0])}. ${choices(issue.keys[0], Object.keys(shape))}`
        : undefined,
  });
}

function describe(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === "invalid_value")
    return `${show(issue.input)} is not allowed. ${choices(issue.input, issue.values.map(String))}`;
  if (issue.code !== "invalid_type") return undefined;
  return issue.input === undefined ? "This key is required." : `Expected ${issue.expected}, got ${show(issue.input)}.`;
}

/** `where` names what is checked in an error. */
export function checkShape<T>(shape: z.ZodType<T>, given: unknown, where: string, code: ErrorCode): T {
  const result = shape.safeParse(given, { error: describe });
  if (result.success) return result.data;
  // A misspelt key also makes the right one missing, and is the more useful of the two to hear about.
  const { issues } = result.error;
  const { path, message } = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  // A URL that is quoted for being in the wrong place may hold a password.
  const problem = message.replace(/:\/\/(?:\\.|[^"\\])*/g, "://…");
  throw new HopgraphError(code, `${where}${path.length > 0 ? `, at ${path.join(".")}` : ""}: ${problem}`);
}
