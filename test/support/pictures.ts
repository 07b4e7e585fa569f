/** Text that means something to HTML, to SVG, to ECharts' formatters and rich text, to `replace` and to a terminal. */
export const ODD_NAMES = [
  "<b>x</b>&lt;",
  `"'><i a="`,
  "{a}{b|c}{@0}",
  "$&$1$`",
  "__proto__",
  "constructor",
  "日本語😀",
];

const ENTITIES = { lt: "<", gt: ">", amp: "&", quot: '"' };

/** What a reader sees of a picture: the content of each `text` element. */
export const textsOf = ({ svg }) =>
  [...svg.matchAll(/<text[^>]*>([^<]*)<\/text>/g)].map(([, text]) =>
    text.replace(/&(?:#(\d+)|(\w+));/g, (_, code, name) => (code ? String.fromCharCode(code) : ENTITIES[name])),
  );

/** All of it on one line, so that a caption reads the same wherever it breaks. */
export const wordsOf = (picture) => textsOf(picture).join(" ");

export const tagsOf = (markup) => [...new Set([...markup.matchAll(/<([a-z]\w*)/gi)].map(([, tag]) => tag))].sort();

/** The centre and colour of each vertex or point, which ECharts draws as a unit circle and moves into place. */
export const dotsOf = ({ svg }) =>
  [...svg.matchAll(/<path d="M1 0A1 1[^>]*matrix\((?:[^,]*,){4}([^,]*),([^)]*)\)" fill="([^"]*)"/g)].map(
    ([, x, y, colour]) => ({ x: Number(x), y: Number(y), colour }),
  );
