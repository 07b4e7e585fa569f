/** The name of a class, as the labels have it. */
export type ClassName = number | string;

/** `balanced` makes every class count alike in all; a record gives the weights of some, and the others weigh 1. */
export type ClassWeights = "balanced" | Readonly<Record<ClassName, number>>;

/** Whether a score is of one class, as `recall:fraud` is. */
export const isClassScore = (name: string): boolean => /^(?:precision|recall):/.test(name);
