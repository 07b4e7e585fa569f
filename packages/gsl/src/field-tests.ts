import type { Direction } from "./plan.ts";
import type { Predicate, PredicateOperand } from "./predicates.ts";

/** How many edges of a type a vertex has, as a field for `has`. */
export interface DegreeField<E extends string = string> {
  readonly degreeOf: { readonly edge: E; readonly direction: Direction };
}

/** A test that is not part of a chain. */
export interface FieldTest {
  readonly field: string | DegreeField;
  readonly predicate: Predicate | PredicateOperand;
}

/**
 * A vertex's degree, for `has` in an exact query. A self loop counts once.
 *
 * @example
 * g.V("user").has(degree("follows", "in"), gte(1000)).count();
 */
export const degree = <E extends string>(edge: E, direction: Direction = "out"): DegreeField<E> => ({
  degreeOf: { edge, direction },
});

/**
 * A test of the targets of `reach`.
 *
 * @example
 * g.V("user", { ids: [7] }).reach("follows", 4, has("id", 9));
 */
export const has = (field: string | DegreeField, predicate: Predicate | PredicateOperand): FieldTest => ({
  field,
  predicate,
});
