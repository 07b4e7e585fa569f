import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { draftManifest } from "@hopgraph/engine";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import { describe, expect, test } from "vitest";
import { csv, folder } from "../../../../test/support/files.ts";
import { bare, draft, follows, pair, pick, rows, table, users, word } from "./drafts.ts";

describe("vertices and edges", () => {
  const people = table("name,city", 40, (i) => [word(i), `c${i % 3}`]);
  const movies = table("movieId,year", 400, (i) => [i + 1, 1990 + (i % 20)]);
  const ratings = table("userId,movieId,rating", 900, (i) => [1 + pick(i, 40), 1 + pick(i, 400, 1), 1 + (i % 5)]);

  test.each([
    ["ends by name", { "users.csv": users, "follows.csv": follows }, ["user(src) user(dst)"]],
    ["a lone list", { "e.csv": follows }, ["node(src) node(dst)"]],
    ["a lone list without a header", { "e.txt": bare(99, pair(40), " ") }, ["node(0) node(1)"]],
    ["a ring", { "e.txt": bare(5, (i) => [i, (i + 1) % 5]) }, ["node(0) node(1)"]],
    ["names without a header", { "e.txt": bare(99, (i) => pair(20)(i).map(word), " ") }, ["node(0) node(1)"]],
    ["two kinds without a header", { "e.csv": bare(99, (i) => [`u${i % 20}`, `i${i % 33}`]) }, ["source(0) target(1)"]],
    [
      "ends the other way round",
      { "e.csv": table("n,to,from", 99, (i) => [i, ...pair(40)(i)]) },
      ["node(from) node(to)"],
    ],
    [
      "telephone numbers",
      { "e.csv": table("secs,tel_a,tel_b", 99, (i) => [i % 9, ...pair(20)(i).map((n) => `+4930${n}`)]) },
      ["tel(tel_a) tel(tel_b)"],
    ],
    [
      "ratings without a header",
      { "u.data": bare(300, (i) => [1 + (i % 23), 1 + (i % 70), 1 + (i % 5)]) },
      ["source(0) target(1)"],
    ],
    ["an index from pandas", { "e.csv": table(",a,b", 99, (i) => [i, ...pair(40)(i)]) }, ["node(a) node(b)"]],
    ["ranges that overlap", { "movies.csv": movies, "ratings.csv": ratings }, ["user(userId) movie(movieId)"]],
    [
      "ranges that overlap, both with tables",
      { "movies.csv": movies, "ratings.csv": ratings, "users.csv": users },
      ["user(userId) movie(movieId)"],
    ],
    ["ranges that overlap, alone", { "ratings.csv": ratings }, ["user(userId) movie(movieId)"]],
    [
      "equal ranges of unlike things",
      { "products.csv": users, "buys.csv": follows.replace("src,dst", "customer_id,product_id") },
      ["customer(customer_id) product(product_id)"],
    ],
    [
      "two roles of one type",
      { "users.csv": users, "sales.csv": follows.replace("src,dst", "buyer_id,seller_id") },
      ["user(buyer_id) user(seller_id)"],
    ],
    ["friends", { "f.csv": follows.replace("src,dst", "user_id,friend_id") }, ["user(user_id) user(friend_id)"]],
    [
      "types from the file's name",
      { "actors.csv": users, "films.csv": users, "film_actor.csv": follows },
      ["film(src) actor(dst)"],
    ],
    [
      "text ids under any names",
      { "a.csv": people, "b.csv": table("wer,wen", 99, (i) => pair(40)(i).map(word)) },
      [expect.stringMatching(/^(\w+)\(wer\) \1\(wen\)$/)],
    ],
    [
      "integer ids under any names",
      { "kunden.csv": users.replace("id", "nummer"), "anrufe.csv": follows.replace("src,dst", "von,nach") },
      ["kunden(von) kunden(nach)"],
    ],
    [
      "edges that name people, who also have numbers",
      {
        "people.csv": table("id,login,age", 40, (i) => [i, word(i), i % 7]),
        "e.csv": table("from,to", 99, (i) => pair(40)(i).map(word)),
      },
      ["person(from) person(to)"],
    ],
    [
      "edges with ids of their own",
      {
        "users.csv": users,
        "movies.csv": movies,
        "orders.csv": table("order_id,qty,user_id,movie_id", 300, (i) => [
          i,
          1 + (i % 3),
          1 + pick(i, 40),
          1 + pick(i, 400, 1),
        ]),
      },
      ["user(user_id) movie(movie_id)"],
    ],
    [
      "labelled payments",
      {
        "payments.csv": table("id,sender,receiver,is_fraud", 200, (i) => [
          i,
          ...pair(40)(i).map((n) => `a${n}`),
          i % 2,
        ]),
      },
      ["payment(id) node(sender)", "payment(id) node(receiver)"],
    ],
    [
      "foreign keys, one with gaps",
      {
        "teams.csv": table("id,floor", 4, (i) => [i + 1, i % 2]),
        "staff.csv": table("id,age,team_id,manager_id", 40, (i) => [
          i + 1,
          1 + (i % 4),
          1 + (i % 4),
          i < 3 ? "" : `${1 + (i % 3)}.0`,
        ]),
      },
      ["staff(id) team(team_id)", "staff(id) staff(manager_id)"],
    ],
    [
      "a table whose ids are among another's by chance",
      {
        "nodes.csv": table("id,venue_id", 40, (i) => [i + 1, 1 + (i % 4)]),
        "venues.csv": table("id,rank", 4, (i) => [i + 1, i % 2]),
        "edges.csv": follows,
      },
      ["node(src) node(dst)", "node(id) venue(venue_id)"],
    ],
    [
      "triples without a header",
      { "kg.tsv": bare(99, (i) => [word(pick(i, 30)), `rel_${word(i % 3)}`, word(pick(i, 30, 1))], "\t") },
      ["node(0) node(2)"],
    ],
    [
      "an export of Neo4j",
      { "n.csv": users.replace("id", ":ID"), "r.csv": follows.replace("src,dst", ":START_ID,:END_ID") },
      ["n(:START_ID) n(:END_ID)"],
    ],
  ])("%s", async (_, files, links) => {
    expect((await draft(files)).links).toEqual(links);
  });

  test("an id need not come first", async () => {
    const shuffled = table("score,email,user_id", 40, (i) => [i * 3, `${word(i)}@example.com`, i + 1]);
    const { nodes, notes } = await draft({ "users.csv": shuffled, "follows.csv": follows });
    expect(nodes.user).toEqual({ source: "users.csv", id: "user_id", attrs: { score: "int" } });
    expect(notes).toMatch(/left out "email"/);
  });

  test("a first row of data is kept, and ends without a row are added", async () => {
    expect((await draft({ "e.csv": "ann,bob\nbob,cy\ncy,ann\n" })).schema.edges.e.count).toBe(3);
    const { edges, schema } = await draft({ "users.csv": users, "follows.csv": `${follows}1,77\n` });
    expect([edges.follows.unknownNodes, schema.nodes.user.count]).toEqual(["add", 41]);
  });

  test("parts are one table, and files named for splits give them", async () => {
    const parts = await draft({
      "follows/part-00000-ab12.csv": follows,
      "follows/part-00001-cd34.csv": follows,
      "users.csv": users,
    });
    expect(parts.schema.edges.follows.count).toBe(400);
    const triples = (count) =>
      table("head,relation,tail", count, (i) => [`e${pick(i, 30)}`, `r${i % 3}`, `e${i % 30}`]);
    const { schema } = await draft({
      "train.csv.gz": gzipSync(triples(80)),
      "valid.csv": triples(7),
      "test.csv": triples(9),
    });
    expect(schema.edges.edge).toMatchObject({
      splits: { train: 80, valid: 7, test: 9 },
      label: { classes: ["r0", "r1", "r2"] },
    });
  });

  test.each([
    ["no pattern", follows, {}, true],
    ["the smaller id first", table("src,dst", 50, (i) => [i, i + 1 + (i % 3)]), {}, false],
    [
      "both ways",
      csv(
        "src,dst",
        rows(9, (i) => [
          [i, i + 1],
          [i + 1, i],
        ]).flat(),
      ),
      {},
      false,
    ],
    ["times", table("src,dst,time", 50, (i) => [i, i + 1, i]), {}, true],
    ["a column", table("Source,Target,Type", 50, (i) => [...pair(9)(i), "Undirected"]), {}, false],
    ["an option", follows, { directed: false }, false],
  ])("direction, by %s", async (_, edges, options, directed) => {
    expect((await draft({ "e.csv": edges }, options)).schema.edges.e.directed).toBe(directed);
  });

  test("what is no table, or joins nothing, is left out with a note", async () => {
    const { nodes, notes } = await draft({
      "users.csv": users,
      "follows.csv": follows,
      "words.csv": table("word,count", 30, (i) => [word(i), i]),
      "README.md": "# Data\n\nSome, words.",
      "logo.png": new Uint8Array([137, 80, 0, 0]),
      "old.json": { edges: { e: { source: "follows.csv", from: "v", to: "v" } } },
      "empty.csv": "",
      "out.csv": table("id,label,probability", 40, (i) => [i + 1, i % 2, 0.5]),
    });
    expect(Object.keys(nodes)).toEqual(["user"]);
    for (const name of ["words.csv", "README.md", "logo.png", "old.json", "empty.csv", "out.csv"])
      expect(notes).toMatch(new RegExp(`Left out \\S*${name}: `));
  });
});

describe("columns", () => {
  const node = async (header, row, options) =>
    (
      await draft(
        { "users.csv": table(`id,${header}`, 60, (i) => [i + 1, ...[row(i)].flat()]), "follows.csv": follows },
        options,
      )
    ).nodes.user;

  test.each([
    ["n", (i) => i % 7, "int"],
    ["n", (i) => i / 8, "float"],
    ["n", (i) => i % 2 === 0, "int"],
    ["city", (i) => `New ${word(i % 4)}`, "string"],
    ["zip", (i) => 10000 + (i % 5), "string"],
    ["n", (i) => `0${i % 5}1`, "string"],
    ["tags", (i) => `${word(i % 4)}|${word(i % 7)}`, { type: "tokens", delimiter: "|" }],
    ["bio", (i) => `"likes ${word(i)} and ${word(i % 7)}, a lot"`, { type: "tokens", delimiter: " " }],
    ["x", (i) => `"[${i / 8}, 1, -2]"`, { type: "vector", size: 3 }],
    ["words", (i) => rows(1 + (i % 3), (j) => i + j).join(" "), { type: "multihot", size: 62 }],
    ["full_name", (i) => `${word(i)} ${word(i % 3)}`, undefined],
    ["note", (i) => word(i), undefined],
    ["n", () => 1, undefined],
    ["train_mask", (i) => i % 2, undefined],
  ])("%s %#", async (name, cell, expected) => {
    expect((await node(name, cell)).attrs?.[name]).toEqual(expected);
  });

  test("indices find their values, and many numbers are one vector", async () => {
    const list = (i, item) => rows(1 + (i % 3), item).join(" ");
    expect((await node("w,v", (i) => [list(i, (j) => j), list(i, () => 0.5)])).attrs).toEqual({
      w: { type: "multihot", size: 3, values: "v" },
    });
    const wide = await node(`age,${rows(12, (j) => `f${j}`)}`, (i) => [i % 9, ...rows(12, (j) => (i + j) / 4)]);
    expect(wide.attrs).toEqual({ age: "int", f: { type: "vector", columns: { from: 2, to: 13 } } });
  });

  test("marks of no value are declared", async () => {
    expect(await node("n", (i) => (i % 9 ? i / 2 : "NA"))).toMatchObject({
      format: { missing: ["NA"] },
      attrs: { n: "float" },
    });
  });

  test("the label and the split are found, and a copy of the label is left out", async () => {
    const row = (i) => [i % 3, word(i % 3), ["train", "val", "test", ""][i % 4], i % 2];
    expect(await node("class,kind,part,vip", row)).toEqual({
      source: "users.csv",
      id: "id",
      label: "class",
      split: "part",
      attrs: { vip: "int" },
    });
    expect(await node("class,kind,part,vip", row, { label: "VIP" })).toMatchObject({
      label: "vip",
      attrs: { class: "string" },
    });
    expect((await node("class,kind,part,vip", row, { label: false })).label).toBeUndefined();
    await expect(node("class,kind,part,vip", row, { label: "clas" })).rejects.toThrow(/Did you mean "class"/);
    expect((await node("label", (i) => word(i))).label).toBeUndefined();
    expect((await node("x,y", (i) => [i % 5, i % 4])).label).toBeUndefined();
  });

  test("a table of labels alone, with a header or without, and beside one of features", async () => {
    const some = await draft({ "e.csv": follows, "labels.csv": table("id,group", 10, (i) => [i + 1, i % 2]) });
    expect(some.schema.nodes.node).toMatchObject({ count: 40, label: { count: 10 } });
    const plain = await draft({ "e.txt": bare(200, pair(40), " "), "y.txt": bare(40, (i) => [i, i % 3], " ") });
    expect(Object.values(plain.nodes)).toEqual([{ source: "y.txt", id: 0, label: 1 }]);
    const both = await draft({
      "follows.csv": follows,
      "users.csv": users,
      "labels.csv": table("id,label", 40, (i) => [40 - i, i % 2]),
    });
    expect(both.links).toEqual(["user(src) user(dst)"]);
    expect(both.schema.nodes).toMatchObject({ user: { count: 40, label: { count: 40 }, attrs: { age: {} } } });
  });

  test("lists of ids in files named for splits give the vertices theirs", async () => {
    const lists = { "train.csv": table("id", 30, (i) => i + 1), "test.csv": table("id", 6, (i) => i + 31) };
    const { schema } = await draft({ "users.csv": users, "follows.csv": follows, ...lists });
    expect(schema.nodes.user).toMatchObject({ count: 40, splits: { train: 30, test: 6 } });
  });

  test("a label on edges is pointed out", async () => {
    const { notes } = await draft({ "e.csv": table("src,dst,isFraud", 60, (i) => [...pair(9)(i), i % 2]) });
    expect(notes).toMatch(/"isFraud" looks like a label. To predict it for each edge/);
  });

  test("edges get their weight and time", async () => {
    const named = table("src,dst,sent_at,amount,channel", 60, (i) => [
      ...pair(9)(i),
      `2024-03-${10 + (i % 9)}`,
      i / 2,
      word(i % 2),
    ]);
    expect((await draft({ "e.csv": named })).edges.e).toMatchObject({
      time: "sent_at",
      weight: "amount",
      attrs: { channel: "string" },
    });
    const unnamed = bare(60, (i) => [...pair(9)(i), 1 + (i % 5), 1_700_000_000 + i], "\t");
    expect((await draft({ "e.tsv": unnamed })).edges.e).toMatchObject({ weight: 2, time: 3 });
  });

  test("a column that loading refuses is left out with the reason", async () => {
    const row = (i) => [...pair(9)(i), i % 2 ? "13/02/2024" : "02/13/2024"];
    const { edges, notes } = await draft({ "e.csv": table("src,dst,date", 30, row) });
    expect(edges.e.time).toBeUndefined();
    expect(notes).toMatch(/left out "date".*format\.dateOrder/);
  });

  test("a time with two readings is refused, unless the format settles it", async () => {
    const files = { "e.csv": table("src,dst,date", 30, (i) => [...pair(9)(i), `0${1 + (i % 9)}/02/2024`]) };
    await expect(draft(files)).rejects.toThrow(/column "date".*format\.dateOrder/);
    expect((await draft(files, { format: { dateOrder: "dmy" } })).edges.e).toMatchObject({
      time: "date",
      format: { dateOrder: "dmy" },
    });
  });
});

describe("files", () => {
  test("odd names of files and columns", async () => {
    const { schema } = await draft({
      "it's [1] ü*.csv": table("id,__proto__,,a,a,名前", 40, (i) => [i + 1, i % 2, i % 3, i % 4, i % 5, i % 6]),
      "__proto__ x.csv/e.csv": follows,
    });
    expect(Object.keys(Object.values(schema.nodes)[0].attrs)).toEqual(["__proto___2", "column_2", "a", "a_2", "名前"]);
  });

  test("JSON Lines with a nested key, Arrow, and a spreadsheet's CSV", async () => {
    const lines = rows(40, (i) =>
      JSON.stringify({ home: { x: 1 }, id: i + 1, tags: [word(i % 3), "b c"], x: [i, 0.5] }),
    );
    const ends = {
      src: Int32Array.from(rows(50, (i) => 1 + (i % 40))),
      dst: Int32Array.from(rows(50, (i) => 1 + pick(i, 40))),
    };
    const { nodes, edges, notes } = await draft({
      "users.jsonl": lines.join("\n"),
      "follows.arrow": tableToIPC(tableFromArrays(ends), "file"),
      "pays.csv": Buffer.from("\ufeffExport\r\n\r\nFrom;To;Amount\r\n1;2;1,5\r\n1;3;2,25\r\n", "utf16le"),
    });
    expect(nodes.user.attrs).toEqual({ tags: "tokens", x: { type: "vector", size: 2 } });
    expect(notes).toMatch(/left out "home", which is nested/);
    expect(edges).toMatchObject({ follows: { from: "user" }, pays: { to: "user", weight: "Amount" } });
  });

  test("GraphLearn's tables", async () => {
    const { nodes } = await draft({
      node_table: `id:int64\tlabel:int32\tattributes:string\n${bare(40, (i) => [i, i % 2, `${i}:0.5:${word(i % 2)}`], "\t")}`,
      edge_table: `src_id:int64\tdst_id:int64\n${bare(99, pair(40), "\t")}`,
    });
    expect(nodes.node).toMatchObject({
      label: "label:int32",
      attrs: { field_0: "int", field_1: "float", field_2: "string" },
    });
  });

  test("rows past those that it guesses by correct the guess", async () => {
    const count = 100_010;
    const last = (i, usual, odd) => (i === count - 1 ? odd : usual);
    const { nodes, edges } = await draft({
      "users.csv": table("id,n,m", count, (i) => [count - i, last(i, i % 7, 0.5), last(i, i % 5, "n/a")]),
      "e.csv": table("src,dst", count, (i) => [1 + (i % 5), last(i, 1 + (i % 3), 0)]),
    });
    expect(nodes.user).toMatchObject({ attrs: { n: "float", m: "int" }, format: { missing: ["n/a"] } });
    expect(edges.e).toMatchObject({ from: "user", to: "user", unknownNodes: "add" });
  });

  test("a role can be given", async () => {
    const root = folder({ "t.csv": table("id,boss_id", 30, (i) => [i, i >> 1]) });
    const path = join(root, "t.csv");
    await expect(draftManifest(path, { folder: path })).rejects.toThrow(/is a file, so a manifest cannot be in it/);
    expect((await draftManifest([], { edges: path })).manifest.nodes).toEqual({ node: {} });
    expect((await draftManifest([], { nodes: path })).manifest.nodes.t.id).toBe("id");
  });

  test.each([
    [{ "users.csv": `${users}7,30\n`, "e.csv": follows }, /users\.csv, row 42, column "id": an earlier row/],
    [{ "users.csv": users, "e.csv": `${follows}1,2,3\n` }, /e\.csv, row 202: it has 3 cells/],
    [{ "x.csv": "a,b\n0.5,1.5\n0.5,2.5\n" }, /no table of vertices or edges.*neither a column of unique ids/],
  ])("a mistake that no manifest can mend is an error %#", async (files, message) => {
    await expect(draft(files)).rejects.toThrow(message);
  });
});

describe("what could spoil a model", () => {
  const odd = (i) => i % 2;

  test.each([
    [
      "a joined table",
      {
        "users.csv": table("id,age,segment", 40, (i) => [i + 1, 20 + (i % 9), `s${i < 2 ? 2 : odd(i)}`]),
        "labels.csv": table("id,label", 40, (i) => [40 - i, odd(39 - i)]),
      },
      '"segment"',
    ],
    [
      "a column that one class fills",
      { "users.csv": table("id,age,refund,is_fraud", 40, (i) => [i + 1, 20 + (i % 9), odd(i) * (i + 0.5), odd(i)]) },
      '"refund"',
    ],
    [
      "a flag for one class",
      { "users.csv": table("id,age,is_b,label", 40, (i) => [i + 1, 20 + (i % 7), Number(i % 4 === 1), "abcd"[i % 4]]) },
      '"is_b"',
    ],
  ])("a label that can be read off %s is noted", async (_, files, column) => {
    expect((await draft({ ...files, "follows.csv": follows })).notes).toContain(`can be read off ${column}.`);
  });

  test("a test file without the label gives vertices with attributes", async () => {
    const { schema, notes } = await draft({
      "train.csv": table("user_id,age,target", 30, (i) => [i + 1, 20 + (i % 9), odd(i)]),
      "test.csv": table("user_id,age", 10, (i) => [i + 31, 20 + (i % 9)]),
      "edges.csv": follows,
    });
    expect(Object.values(schema.nodes)).toMatchObject([
      { count: 40, label: { count: 30 }, attrs: { age: { moments: { count: 40 } } } },
    ]);
    expect(notes).not.toMatch(/Left out|read off/);
  });

  test("held-out edges without the others' ratings are a split of one type", async () => {
    const { schema } = await draft({
      "train.csv": table("user_id,item_id,rating", 200, (i) => [...pair(40)(i), 1 + (i % 5)]),
      "test.csv": table("user_id,item_id", 50, (i) => pair(40)(i + 200)),
    });
    expect(Object.values(schema.edges).map(({ splits }) => splits)).toEqual([{ train: 200, test: 50 }]);
  });

  test("negative pairs, a run and a table of the classes are left out", async () => {
    const { nodes, edges } = await draft({
      "papers.csv": table("id,year,class_id", 40, (i) => [i + 1, 1990 + (i % 9), 1 + (i % 4)]),
      "classes.csv": table("class_id,level", 4, (i) => [i + 1, odd(i)]),
      "train_pos.csv": follows,
      "train_neg.csv": follows,
      "run/model.json": { format: "hopgraph-model", version: 1, classes: [1, 2] },
    });
    expect(Object.values(edges).map(({ source }) => source)).toEqual(["train_pos.csv"]);
    expect(nodes).toEqual({ paper: { source: "papers.csv", id: "id", label: "class_id", attrs: { year: "int" } } });
  });

  test("a foreign key of 0 makes no vertex, and doubtful labels are noted", async () => {
    const { schema, notes } = await draft({
      "staff.csv": table("id,manager_id,label,churned", 40, (i) => [
        i + 1,
        i >> 2,
        ["Yes", "yes", "No"][i % 3],
        odd(i),
      ]),
    });
    expect([...Object.values(schema.nodes), ...Object.values(schema.edges)].map(({ count }) => count)).toEqual([
      40, 36,
    ]);
    expect(notes).toMatch(/could also be "churned"/);
    expect(schema.nodes.staff.label.classes).toEqual(["No", "yes"]);
  });
});

describe("splits whose columns differ", () => {
  const splits = (header, row, prefix = "") => ({
    [`${prefix}train.csv`]: table(header, 200, row),
    [`${prefix}test.csv`]: table(header.replace(/,\w+$/, ""), 100, (i) => row(i + 200).slice(0, -1)),
  });

  test.each([
    ["id,sender,receiver,is_fraud", (i) => [i, ...pair(40)(i), i % 2], 2],
    ["TransactionID,card_id,isFraud", (i) => [i, pick(i, 40), pick(i, 2, 1)], 1],
  ])("labelled rows are vertices with edges: %s", async (header, row, count) => {
    const { schema } = await draft(splits(header, row));
    const [name, type] = Object.entries(schema.nodes).find(([, { label }]) => label);
    expect(type).toMatchObject({ count: 300, label: { count: 200 } });
    expect(Object.values(schema.edges)).toMatchObject(rows(count, () => ({ from: name, count: 300 })));
  });

  test("a test file whose labels are empty is no split", async () => {
    const { schema } = await draft({
      "train.csv": table("id,age,label", 30, (i) => [i + 1, i % 9, i % 2]),
      "test.csv": table("id,age,label", 10, (i) => [i + 31, i % 9, ""]),
      "edges.csv": follows,
    });
    expect(Object.values(schema.nodes).map(({ count, splits }) => [count, splits])).toEqual([[40, {}]]);
  });

  test("a late row corrects the guess at a column that only one split has", async () => {
    const { nodes } = await draft({
      "train.csv": table("id,label,n", 50_010, (i) => [i + 1, i % 2, i === 50_009 ? 0.5 : i % 7]),
      "test.csv": table("id", 10, (i) => 60_000 + i),
      "edges.csv": follows,
    });
    expect(Object.values(nodes)).toMatchObject([{ join: [{ label: "label", attrs: { n: "float" } }] }]);
  });

  test("edges with ids of their own keep their splits, and make no vertices of those ids", async () => {
    const { schema, notes } = await draft(splits("ID,user_id,item_id,rating", (i) => [i, ...pair(40)(i), i % 5]));
    expect(Object.keys(schema.nodes)).toEqual(["user", "item"]);
    expect(schema.edges.edge.splits).toEqual({ train: 200, test: 100 });
    expect(notes).toContain('left out "rating", which the other splits lack');
  });

  test("the column that the test file withholds is the label, and a sample submission is not", async () => {
    const { schema } = await draft({
      ...splits("id,age,survived", (i) => [i + 1, 20 + (i % 9), i % 2], "nodes_"),
      "sample_submission.csv": table("id,target", 100, (i) => [i + 201, i % 2]),
      "edges.csv": follows,
    });
    expect(Object.values(schema.nodes)).toMatchObject([{ count: 300, label: { count: 200 } }]);
  });
});

describe("ends that names do not give", () => {
  test("are the columns that hold another table's ids", async () => {
    const { links, nodes } = await draft({
      "comptes.csv": table("numéro,âge,fraude", 40, (i) => [i + 1, 20 + (i % 9), i % 2]),
      "virements.csv": table("montant,émetteur,bénéficiaire", 200, (i) => [
        pick(i, 90, 2),
        ...pair(40)(i).map((id) => id + 1),
      ]),
    });
    expect([links, nodes.compte.label]).toEqual([["compte(émetteur) compte(bénéficiaire)"], "fraude"]);
  });

  test("are not years and quantities, and rivals are noted", async () => {
    const { links, notes } = await draft({
      "k.csv": table("Jahr,Menge,Kunde,Produkt,Filiale", 200, (i) => [2020 + (i % 4), i % 5, ...pair(40)(i), i % 30]),
    });
    expect(links).toEqual(["kunde(Kunde) produkt(Produkt)"]);
    expect(notes).toContain('an end could also be "Filiale"');
  });

  test("are the cards and merchants that payments share, if there is nothing else", async () => {
    const payments = table("trans_num,cc_num,merchant,is_fraud", 200, (i) => [
      word(i),
      4e15 + pick(i, 40),
      `m${pick(i, 20, 1)}`,
      i % 2,
    ]);
    expect((await draft({ "payments.csv": payments })).links).toEqual([
      "payment(trans_num) cc_num(cc_num)",
      "payment(trans_num) merchant(merchant)",
    ]);
    const { nodes } = await draft({
      "payments.csv": payments,
      "e.csv": table("src,dst", 9, (i) => [word(i), word(0)]),
    });
    expect(nodes.payment.attrs.cc_num).toBe("string");
  });

  test("are not the payments themselves, though their numbers overlap", async () => {
    const payments = table("id,sender,receiver,is_fraud", 200, (i) => [i, ...pair(40)(i), i % 2]);
    expect((await draft({ "payments.csv": payments })).links).toEqual([
      "payment(id) node(sender)",
      "payment(id) node(receiver)",
    ]);
  });

  test("are noted if they fit two tables", async () => {
    const { notes } = await draft({ "courses.csv": users, "students.csv": users, "enrolled.csv": follows });
    expect(notes).toMatch(/"src" was taken for ids of "course", but fits \S*students\.csv as well/);
  });

  test("are noted if they have lost their leading zeros, as is a label that no edge reaches", async () => {
    const accounts = table("id,label", 40, (i) => [String(i + 1).padStart(5, "0"), i % 2]);
    const { notes } = await draft({ "accounts.csv": accounts, "e.csv": follows });
    expect(notes).toMatch(/"src" differ from those of \S*accounts\.csv by leading zeros.*No edge leads to "account"/s);
  });
});

describe("an untidy folder", () => {
  test("copies are left out, and months are parts", async () => {
    const { schema, notes } = await draft({
      "users.csv": users,
      "users (1).csv": users,
      "calls_jan.csv": follows,
      "calls_jan copy.csv": follows,
      "calls_feb.csv": follows,
    });
    expect([...Object.values(schema.nodes), ...Object.values(schema.edges)].map(({ count }) => count)).toEqual([
      40, 400,
    ]);
    expect(notes).toContain("it is a copy of");
  });

  test("edges that come twice are noted", async () => {
    const { notes } = await draft({ "e.csv": follows + follows.replace("src,dst\n", "") });
    expect(notes).toContain("after 200 rows, the first rows come again");
  });

  test("a flag or a split is no end of an edge", async () => {
    const task = table("user_id,won,split", 200, (i) => [1 + pick(i, 40), i % 2, i < 150 ? "train" : "test"]);
    expect((await draft({ "users.csv": users, "follows.csv": follows, "task.csv": task })).links).toEqual([
      "user(src) user(dst)",
    ]);
  });

  test("a file that is given a role is never passed over for its name", async () => {
    const root = folder({ "users.csv": users, "negative_reviews.csv": follows });
    const { manifest } = await draftManifest(root, { edges: join(root, "negative_reviews.csv") });
    expect(Object.keys(manifest.edges)).toEqual(["negative_reviews"]);
  });

  test.each([
    ["two exports", { "sites_2023.csv": users, "sites_2024.csv": users }, /same ids in "id".*versions of one table/],
    [
      "units",
      { "users.csv": users.replace("\n", "\n-,years\n") },
      /"years" above the numbers of "age".*Remove that row/,
    ],
    [
      "units in a short table",
      { "nodes.csv": table("id,height,weight\n-,(cm),(kg)", 6, (i) => [i + 1, 150 + i, 50 + i]) },
      /looks like units/,
    ],
    [
      "one unit",
      { "sites.csv": table("site,rate\n,1/s", 40, (i) => [word(i), i % 7]) },
      /"1\/s" above the numbers of "rate"/,
    ],
    [
      "exports end to end",
      { "sites.csv": table("id,age", 80, (i) => [i % 40, pick(i, 60)]) },
      /row 42.*an earlier row/,
    ],
    [
      "exports that overlap",
      { "users.csv": table("user_id,age,team_id", 60, (i) => [i < 30 ? i : i - 20, i % 9, pick(i, 5)]) },
      /row 32.*an earlier row/,
    ],
    [
      "exports by name",
      { "sites.csv": table("name,city,n", 80, (i) => [word(i % 40), word(i % 8), i % 5]) },
      /row 42.*an earlier row/,
    ],
    ["many repeats", { "users.csv": table("id,age,city", 80, (i) => [i >> 1, i, i % 3]) }, /row 3.*an earlier row/],
    ["a matrix", { "m.csv": bare(30, (i) => rows(30, (j) => pick(i, 2, j))) }, /no table of vertices or edges/],
  ])("%s: an error, and no graph that nobody meant", async (_, files, message) => {
    await expect(draft(files)).rejects.toThrow(message);
  });
});

test("a label that a column nearly tells, or a score's threshold, is noted, unless the column is left out", async () => {
  const { notes } = await draft({
    "users.csv": table("id,age,status,risk,left_on,churned", 200, (i) => [
      i + 1,
      pick(i, 60),
      i < 4 ? word(1 - (i % 2)) : word(i % 2),
      (i % 2) + i / 500,
      i % 2 ? "2024-03-15" : "",
      i % 2,
    ]),
    "follows.csv": follows,
  });
  expect(notes).toContain('can be read off "status", "risk".');
});
