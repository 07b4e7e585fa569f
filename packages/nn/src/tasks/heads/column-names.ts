/** A column for each class or target. Letter case does not tell columns apart, so of "Yes" and "yes" the second gets a number. */
export function columnNames(prefix: string, names: readonly (number | string)[]): string[] {
  const taken = new Set<string>();
  return names.map((own) => {
    let name = `${prefix}_${own}`;
    for (let n = 2; taken.has(name.toLowerCase()); n++) name = `${prefix}_${own}_${n}`;
    taken.add(name.toLowerCase());
    return name;
  });
}
