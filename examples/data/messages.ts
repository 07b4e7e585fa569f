import { choose } from "./choose.ts";
import { dice } from "./dice.ts";
import { download, readRows } from "./download.ts";
import { COLLEGEMSG } from "./published.ts";

interface Message {
  readonly src: number;
  readonly dst: number;
  /** In seconds. */
  readonly time: number;
}

const [PEOPLE, CLUB, MESSAGES] = [900, 30, 6000];

/**
 * A made-up campus, which people keep joining. Most messages stay within a club, whose first members get the most, and
 * the others go to whoever is popular on the whole campus.
 */
async function generated(): Promise<Message[]> {
  const { below, skewed } = dice(2);
  const messages = Array.from({ length: MESSAGES }, (_, i) => {
    const present = Math.ceil(PEOPLE * (0.3 + (0.7 * i) / MESSAGES));
    const src = present - 1 - skewed(present);
    const dst = below(10) === 0 ? skewed(present) : src - (src % CLUB) + skewed(CLUB);
    return { src, dst, time: 600 * i };
  });
  return messages.filter(({ src, dst }) => src !== dst);
}

async function collegeMsg(): Promise<Message[]> {
  const rows = await readRows((await download(COLLEGEMSG)).messages);
  return rows.map((row) => row.map(Number)).map(([src, dst, time]) => ({ src, dst, time }));
}

/** Who wrote to whom, oldest first: `generated` or `collegemsg`. */
export function messageLog(name: string): Promise<Message[]> {
  return choose(name, { generated, collegemsg: collegeMsg })();
}
