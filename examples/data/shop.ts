import { dice } from "./dice.ts";

/** Each is a taste that some users have, and a shelf of items. */
const SHELVES = ["books", "garden", "music", "kitchen", "toys", "sport", "films", "tools", "pets", "travel"];

export interface Purchase {
  readonly user: string;
  readonly item: string;
}

export interface Shop {
  readonly items: { id: string; shelf: string }[];
  readonly purchases: Purchase[];
}

/** A made-up shop. Each user makes eight purchases, nearly all from one shelf, and a shelf's first items sell best. */
export function shop({ users = 400, shelves = 4, perShelf = 25 } = {}): Shop {
  const { below, skewed } = dice(1);
  const names = SHELVES.slice(0, shelves);
  const items = names.flatMap((shelf) => Array.from({ length: perShelf }, (_, i) => ({ id: `${shelf}-${i}`, shelf })));
  const purchases = Array.from({ length: 8 * users }, (_, i) => {
    const user = i >> 3;
    const shelf = names[below(10) === 0 ? below(names.length) : user % names.length];
    return { user: `user-${user}`, item: `${shelf}-${skewed(perShelf)}` };
  });
  return { items, purchases };
}
