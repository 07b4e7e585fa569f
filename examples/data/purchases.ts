import { graph, gte, type Id } from "hopgraph";
import { choose } from "./choose.ts";
import { download } from "./download.ts";
import { MOVIELENS } from "./published.ts";
import { shop } from "./shop.ts";

interface Purchases {
  readonly items: { id: Id; title: string; shelf: string }[];
  readonly purchases: { user: Id; item: Id }[];
}

async function generated(): Promise<Purchases> {
  const { items, purchases } = shop({ users: 1000, shelves: 10, perShelf: 60 });
  return { items: items.map(({ id, shelf }) => ({ id, title: id, shelf })), purchases };
}

/** A film's shelf is its first genre, and four stars or more count as a purchase. */
async function movieLens(): Promise<Purchases> {
  const { movies, ratings } = await download(MOVIELENS);
  await using g = await graph()
    .node("item", { source: movies, attrs: { title: "string", genres: "string" } })
    .edge("rate", { source: ratings, from: "user", to: "item", weight: "rating" })
    .load();
  const films = await g.query(g.V("item").select("title", "genres").paths()).rows();
  const liked = await g.query(g.E("rate").has("weight", gte(4)).paths()).rows();
  return {
    items: films.map((film) => ({
      id: Number(film.id),
      title: String(film.title),
      shelf: String(film.genres).split("|")[0],
    })),
    purchases: liked.map(({ src, dst }) => ({ user: Number(src), item: Number(dst) })),
  };
}

/** Items, and who bought which: `generated` or `movielens`. */
export function purchaseTables(name: string): Promise<Purchases> {
  return choose(name, { generated, movielens: movieLens })();
}
