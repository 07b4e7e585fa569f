import { Rng } from "@hopgraph/engine/internal";
import { rows, word } from "./drafts.ts";

const LABEL_FORMS = [
  { write: (y) => y, read: (y) => y, none: ["", "NA", "?", "nan", "unknown", "-1"] },
  { write: (y, odd) => (odd ? `${y}.0` : y), read: (y) => y, none: ["", "\\N", "-"] },
  { write: (y) => ["cat", "dog", "eel"][y], read: (y) => ["cat", "dog", "eel"][y], none: ["", "N/A", "NULL", "?"] },
  { write: (y) => `[${[0, 1, 2].map((at) => Number(at === y)).join(", ")}]`, read: (y) => y, none: ["", "nan"] },
  { write: (y) => ["0 0", "0 1", "1 1"][y], read: (y) => [[-1], [1], [0, 1]][y], none: [""], empty: [] },
  {
    write: (y) => ["['a']", "['a', 'b']", "['c']"][y],
    read: (y) => [["a"], ["a", "b"], ["c"]][y],
    none: ["[]"],
    empty: [],
  },
];
const SPLIT_FORMS = [
  { names: ["split"], write: (part) => [["train", "val", "test"][part]] },
  { names: ["set"], write: (part) => [["Training", "Validation", "Holdout"][part]] },
  { names: ["train_mask", "val_mask", "test_mask"], write: (part) => [0, 1, 2].map((at) => Number(at === part)) },
  {
    names: ["is_train", "is_val", "is_test"],
    write: (part) => [0, 1, 2].map((at) => (at === part ? "True" : "False")),
  },
];
const TIME_FORMS = [
  { names: ["created_at", "date", "Eingang", "placed"], write: (ms) => new Date(ms).toISOString().slice(0, 10) },
  { names: ["timestamp", "booked"], write: (ms) => new Date(ms).toISOString() },
  { names: ["order_date", "ts"], write: (ms) => ms },
];
const DAY = 86_400_000;

/** People, their dated orders and their links, written in one of many ways, and what a graph of them must hold. */
export function relatedTables(seed) {
  const rng = new Rng(seed, 0);
  const any = (items) => items[rng.below(items.length)];
  const shuffled = (items) =>
    items
      .map((item) => [rng.below(1e9), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const files = {};
  function write(name, header, records) {
    const order = rng.below(2) ? shuffled([...header.keys()]) : [...header.keys()];
    const [extension, between] = any([["csv", ","], ["csv", ";"], ["tsv", "\t"], ["jsonl"]]);
    const quoted = (cell) => (String(cell).includes(between) ? `"${cell}"` : cell);
    const lines = between
      ? [header, ...records].map((record) => order.map((at) => quoted(record[at])).join(between))
      : records.map((record) => JSON.stringify(Object.fromEntries(order.map((at) => [header[at], record[at]]))));
    files[`${name}.${extension}`] = `${lines.join(any(["\n", "\r\n"]))}\n`;
  }

  const entity = any(["user", "customer", "account"]);
  const idOf = any([
    (i) => i + 1,
    (i) => 1000 + 7 * i,
    (i) => `u${i}`,
    (i) => ["NA", "null", "None", "nan"][i] ?? word(i),
  ]);
  const [label, split, time] = [LABEL_FORMS, SPLIT_FORMS, TIME_FORMS].map(any);
  const none = any(label.none);
  const noAge = any(["", "NA", "null"]);
  const people = rows(40 + rng.below(60), (i) => ({
    id: idOf(i),
    y: i % 11 === 5 ? undefined : i < 3 ? i : rng.below(3),
    part: i < 3 ? i : rng.below(3),
    age: i % 9 === 4 ? noAge : 18 + rng.below(50),
  }));
  const targetNames = [any(["label", "target", "class"]), ...split.names];
  const targets = ({ y, part }) => [y === undefined ? none : label.write(y, rng.below(2)), ...split.write(part)];
  const isJoined = rng.below(2);
  write(
    `${entity}s`,
    [any(["id", `${entity}_id`]), "age", "region", "row", "born", ...(isJoined ? [] : targetNames)],
    shuffled(people).map((person, row) => [
      person.id,
      person.age,
      any(["NA", "EU"]),
      row,
      `19${50 + rng.below(40)}-03-14`,
      ...(isJoined ? [] : targets(person)),
    ]),
  );
  if (isJoined)
    write(
      "labels",
      [`${entity}_id`, ...targetNames],
      people.map((person) => [person.id, ...targets(person)]),
    );

  const orders = rows(150 + rng.below(100), (i) => [
    `o${i}`,
    any(people).id,
    Date.UTC(2024, 0, 1) + DAY * rng.below(300),
  ]);
  write(
    "orders",
    ["order_id", `${entity}_id`, any(time.names), "updated_at", "price"],
    orders.map(([id, buyer, ms]) => [id, buyer, time.write(ms), time.write(ms + 9 * DAY), rng.below(9000) / 100]),
  );
  const links = rows(120, () => [any(people).id, any(people).id]);
  write(
    "links",
    any([
      ["src", "dst"],
      ["source", "target"],
      ["from_id", "to_id"],
    ]),
    links,
  );

  const labels = people.map(({ id, y }) => [id, y === undefined ? (label.empty ?? null) : label.read(y)]);
  const parts = [0, 1, 2].map((own) => people.filter(({ part }) => part === own).length);
  return { files, entity, labels, parts, orders, links };
}
