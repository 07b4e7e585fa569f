import { oneOf, refuse } from "../arguments.ts";
import { show } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import type { ChangeFilter } from "../plan.ts";
import { edgeChoice, routesOver } from "../routes.ts";
import type { Schema } from "../schema.ts";
import { checkSupport } from "../stores.ts";

export const VERTEX_CHANGE_KEYS = ["since", "hops", "over", "changed", "replay"] as const;

type ChangeOptions = { readonly [K in (typeof VERTEX_CHANGE_KEYS)[number]]?: unknown };

function wholeNumber(name: string, value: unknown, most = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && (value as number) >= 0 && (value as number) <= most) return value as number;
  const range = most === Number.MAX_SAFE_INTEGER ? "of 0 or more" : `from 0 to ${most}`;
  return refuse(`${show(name)} must be a whole number ${range}, got ${show(value)}.`);
}

/** The part of a source that its options about changes make, if it has any. */
export function changesOf(schema: Schema, given: ChangeOptions): { changes?: ChangeFilter } {
  const { since, hops, over, changed, replay } = given;
  if (since === undefined) {
    const stray = VERTEX_CHANGE_KEYS.find((key) => given[key] !== undefined);
    return stray ? refuse(`${show(stray)} needs "since": the version after which changes count.`) : {};
  }
  checkSupport(schema, "since");
  if (replay !== undefined && !(typeof replay === "number" && replay >= 0 && Number.isFinite(replay)))
    refuse(`"replay" must be a number of 0 or more, got ${show(replay)}.`);
  const choices = (): { edge: string; direction: "out" | "in" | "both" }[] =>
    [over].flat().map((choice) => edgeChoice(schema, choice));
  return {
    changes: {
      since: wholeNumber("since", since),
      ...(hops !== undefined && { hops: wholeNumber("hops", hops, LIMITS.steps) }),
      ...(over !== undefined && { over: routesOver(schema, choices()) }),
      ...(changed !== undefined && { changed: oneOf("kind of change", changed, ["rows", "edges"] as const) }),
      ...(replay !== undefined && { replay }),
    },
  };
}
