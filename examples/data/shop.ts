/** Each is a taste that some users have, and a shelf of items. */
export const SHELVES = ["books", "garden", "music", "kitchen"];

export interface Purchase {
  readonly user: string;
  readonly item: string;
}

/** A made-up shop of 400 users, each of whom buys eight items, nearly all from one shelf of 25. */
export function shop(): { items: { id: string; shelf: string }[]; purchases: Purchase[] } {
  let state = 1;
  const below = (limit: number): number => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
  const items = SHELVES.flatMap((shelf) => Array.from({ length: 25 }, (_, i) => ({ id: `${shelf}-${i}`, shelf })));
  const purchases = Array.from({ length: 3200 }, (_, i) => {
    const user = i >> 3;
    const shelf = SHELVES[below(10) === 0 ? below(SHELVES.length) : user % SHELVES.length];
    return { user: `user-${user}`, item: `${shelf}-${below(25)}` };
  });
  return { items, purchases };
}
