import { deepFreeze, type Plan, type PlanStep } from "@hopgraph/gsl";

// A plan as a tree, in which branches can be cut and grafted without renumbering.

export interface PlanTreeNode {
  readonly step: PlanStep;
  readonly parent?: PlanTreeNode;
}

export function nodesOf({ steps }: Plan): PlanTreeNode[] {
  const nodes: PlanTreeNode[] = [];
  for (const step of steps) nodes.push({ step, parent: "input" in step ? nodes[step.input] : undefined });
  return nodes;
}

/** A node, and then the neighbourhood that is sampled under it. */
export function branchOf(nodes: readonly PlanTreeNode[], top: PlanTreeNode): PlanTreeNode[] {
  const branch = [top];
  for (const node of nodes) {
    if (node.parent && branch.includes(node.parent) && node.step.kind !== "negative" && node.step.kind !== "walk")
      branch.push(node);
  }
  return branch;
}

/** Copies a branch, apart from its root, under `parent`, and adds `suffix` to its aliases. */
export function copyUnder(
  [top, ...rest]: readonly PlanTreeNode[],
  parent: PlanTreeNode,
  suffix = ":negative",
): PlanTreeNode[] {
  const copies = new Map([[top, parent]]);
  const aliases = new Map([[top.step.alias, parent.step.alias]]);
  for (const node of rest) {
    const { step } = node;
    const alias = step.alias === undefined ? undefined : step.alias + suffix;
    const filter = step.kind === "hop" ? step.filter?.map((name) => aliases.get(name) ?? name) : undefined;
    if (alias !== undefined) aliases.set(step.alias, alias);
    copies.set(node, {
      parent: copies.get(node.parent as PlanTreeNode),
      step: { ...step, alias, ...(filter && { filter }) },
    });
  }
  return [...copies.values()].slice(1);
}

/** The plan of some nodes, each after its parent. A filter by a step that is not among them is dropped. */
export function planOf(nodes: readonly PlanTreeNode[]): Plan {
  const steps = nodes.map(({ step, parent }, position) => {
    const earlier = nodes.slice(0, position).map((node) => node.step.alias);
    const filter = "filter" in step ? step.filter?.filter((alias) => earlier.includes(alias)) : undefined;
    return { ...step, ...(parent && { input: nodes.indexOf(parent) }), ...(filter && { filter }) };
  });
  return deepFreeze({ steps }) as unknown as Plan;
}
