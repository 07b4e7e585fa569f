import { choose } from "./choose.ts";
import { download, readRows } from "./download.ts";
import { CORA } from "./published.ts";
import { readWordNet, wordsOf } from "./wordnet.ts";

interface Documents {
  readonly documents: { id: string; topic: string; words: string }[];
  readonly links: { src: string; dst: string }[];
}

/** WordNet's verbs: their definitions, and the pointers among them. */
async function wordNet(): Promise<Documents> {
  const synsets = await readWordNet(["verb"]);
  return {
    documents: synsets.map(({ id, topic, gloss }) => ({ id, topic, words: wordsOf(gloss) })),
    links: synsets.flatMap(({ id, pointers }) =>
      pointers.filter(({ to }) => to.startsWith("v")).map(({ to }) => ({ src: id, dst: to })),
    ),
  };
}

/** Cora's papers and citations. It does not say what its 1,433 words are, so they are named by their columns. */
async function cora(): Promise<Documents> {
  const { papers, citations } = await download(CORA);
  return {
    documents: (await readRows(papers)).map(([id, ...cells]) => ({
      id,
      topic: cells[cells.length - 1],
      words: cells.flatMap((cell, i) => (cell === "1" ? [`word${i}`] : [])).join(" "),
    })),
    links: (await readRows(citations)).map(([cited, citing]) => ({ src: citing, dst: cited })),
  };
}

/** Short texts with a topic each, and the links between them: `wordnet` or `cora`. */
export function documentTables(name: string): Promise<Documents> {
  return choose(name, { wordnet: wordNet, cora })();
}
