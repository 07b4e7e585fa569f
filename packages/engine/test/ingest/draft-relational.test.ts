import { join } from "node:path";
import { draftManifest } from "@hopgraph/engine";
import { describe, expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { draft, pick, table, word } from "./drafts.ts";
import { draftedGraph, SHOP, SHOP_FILES } from "./shop-schema.ts";

const day = (i) => new Date(Date.UTC(2024, 0, 1 + (i % 360))).toISOString().slice(0, 10);
const keysOf = ({ relational }) =>
  relational?.tables
    .flatMap(({ name, keys }) => keys.map(({ columns, table }) => `${name}.${columns} ${table}`))
    .sort();
const sorted = (records) => records.map((record) => JSON.stringify(record)).sort();

describe("a folder with every hard kind of key", async () => {
  const root = folder({
    ...SHOP_FILES,
    "tasks/churn.csv": table("date,customer_id,left,split", 40, (i) => [
      day(i),
      1 + (i % 30),
      i % 2,
      i < 30 ? "train" : "test",
    ]),
    "tasks/spend/train.csv": table("date,customer_id,spend", 40, (i) => [day(i), 1 + (i % 30), i]),
  });
  const { manifest, contents, schema, relational, notes } = await draftedGraph(root);

  test("keeps every row", () => {
    const counts = relational.tables.map(({ name, of, type, rows }) => [name, [rows, schema[of][type].count]]);
    const added = { customers: 2, products: 1 };
    expect(Object.fromEntries(counts)).toEqual(
      Object.fromEntries(
        Object.entries(SHOP).map(([name, [, { length }]]) => [name, [length, length + (added[name] ?? 0)]]),
      ),
    );
    expect(relational.tables.filter(({ of }) => of === "edges").map(({ name }) => name)).toEqual([
      "product_tags",
      "visits",
    ]);
  });

  test("has an edge for each key that is not empty, and no other", () => {
    const pairs = (name, ends) => SHOP[name][1].map(ends).filter(([, dst]) => dst !== null);
    const expected = {
      staff_reports_to: pairs("staff", (row) => [row[0], row[3]]),
      customer_support_rep: pairs("customers", (row) => [row[0], row[4]]),
      customer_email: pairs("customers", (row) => [row[0], row[1]]),
      mail_customer_email: pairs("mails", (row, at) => [at, row[0]]),
      order_customer: pairs("orders", (row) => [row[0], row[1]]),
      order_origin: pairs("orders", (row) => [row[0], row[2]]),
      order_dest: pairs("orders", (row) => [row[0], row[3]]),
      order_line_order: pairs("order_lines", (row) => [`${row[0]}|${row[1]}`, row[0]]),
      order_line_sku: pairs("order_lines", (row) => [`${row[0]}|${row[1]}`, row[2]]),
      refund_order_line: pairs("refunds", (row, at) => [at, `${row[0]}|${row[1]}`]),
      visits: pairs("visits", (row) => [row[0], row[1]]),
      call_customer: pairs("calls", (row) => [row[0], row[1]]),
      product_tags: pairs("product_tags", (row) => [row[1], row[2]]),
    };
    expect(Object.keys(schema.edges).sort()).toEqual(Object.keys(expected).sort());
    for (const [type, edges] of Object.entries(expected)) {
      const { src, dst } = contents[type];
      expect(sorted(src.map((id, i) => [id, dst[i]])), type).toEqual(sorted(edges));
    }
  });

  test("keeps columns under their names, and leaves out dates that are rewritten", () => {
    const { order, staff, customer, order_line } = manifest.nodes;
    expect([order.time, order.attrs]).toEqual(["ordered_at", { due_date: "date", store_id: "string" }]);
    expect([staff.time, staff.attrs]).toEqual(["hired_on", { born: "date" }]);
    expect([customer.time, customer.attrs]).toEqual([undefined, { country: "string" }]);
    expect(order_line.attrs).toEqual({ line_no: "int", quantity: "int" });
    expect(manifest.nodes.tag.attrs).toEqual({ name: "string" });
    expect(notes).toContain("These look like keys, but fit no table, and are kept as categories: orders.store_id.");
    expect(manifest.edges.order_dest.time).toBe("ordered_at");
    expect(notes.join("\n")).toMatch(/"last_seen": by its name it is written after.*"updated_at": by its name/s);
    expect(JSON.stringify(manifest)).not.toMatch(/"(?:label|weight|split)"|tasks/);
  });

  test("puts the decisions first", () => {
    expect(notes.slice(0, relational.decisions.length)).toEqual(relational.decisions);
    expect(relational.decisions).toEqual([
      expect.stringMatching(/Check these keys.*support_rep_id to staff, staff.reports_to to staff/),
      expect.stringMatching(/No time in customers, order_lines, product_tags: .*could carry the future/),
    ]);
  });
});

describe("keys are inferred", () => {
  const uuid = (t, i) => `${String(t).repeat(8)}-0000-4000-8000-${String(i).padStart(12, "0")}`;
  const ids = (header, count = 20, id = (i) => i + 1) => table(header, count, (i) => [id(i), i % 3]);
  /** Rows with an id, a date, and a column of 1 to n for each size. */
  const events = (header, ...sizes) =>
    table(header, 90, (i) => [i + 1, day(i), ...sizes.map((n, c) => 1 + pick(i, n, c))]);

  test.each([
    [
      "by roles, where all tables are numbered from 1",
      {
        "users.csv": ids("id,age"),
        "categories.csv": table("id,parent_id", 20, (i) => [i + 1, i < 2 ? "" : i >> 1]),
        "posts.csv": events("id,created_at,author_id,category_id,likes,comments,store_id", 20, 20, 20, 20, 20),
        "comments.csv": events("id,created_at,post_id,created_by,num_users,comment", 90, 20, 20, 20),
      },
      [
        "categories.parent_id categories",
        "comments.created_by users",
        "comments.post_id posts",
        "posts.author_id users",
        "posts.category_id categories",
      ],
    ],
    [
      "by the values of UUIDs",
      {
        "account.csv": ids("uuid,age", 20, (i) => uuid(1, i)),
        "device.csv": ids("uuid,size", 20, (i) => uuid(2, i)),
        "login.csv": table("uuid,who,via,at,trace", 90, (i) => [
          uuid(3, i),
          uuid(1, i % 20),
          uuid(2, i % 9),
          day(i),
          uuid(4, i % 9),
        ]),
      },
      ["login.via device", "login.who account"],
    ],
    [
      "under prefixes",
      {
        "customer.csv": table("c_custkey,c_nationkey,c_acctbal", 20, (i) => [i + 1, 1 + (i % 5), i / 2]),
        "nation.csv": ids("n_nationkey,n_size", 5),
        "orders.csv": events("o_orderkey,o_orderdate,o_custkey,o_priority", 20, 5),
      },
      ["customer.c_nationkey nation", "orders.o_custkey customer"],
    ],
    [
      "in short forms",
      {
        "tblCustomers.csv": ids("ID,Age"),
        "tblDepartments.csv": ids("ID,Floor"),
        "tblShippers.csv": ids("ShipperID,Size", 3),
        "tblOrders.csv": events("ID,OrderDate,CustID,DeptNo,ShipVia,Quantity", 20, 20, 3, 3),
      },
      ["tblOrders.CustID tblCustomers", "tblOrders.DeptNo tblDepartments", "tblOrders.ShipVia tblShippers"],
    ],
    [
      "run together, and twice to one table",
      {
        "TEAM.csv": ids("TEAMID,SIZE"),
        "statuses.csv": ids("id,size", 3),
        "GAME.csv": events("GAMEID,PLAYED,HOME_TEAM_ID,AWAYTEAMID,statusid,teams", 20, 20, 3, 2),
      },
      ["GAME.AWAYTEAMID TEAM", "GAME.HOME_TEAM_ID TEAM", "GAME.statusid statuses"],
    ],
    [
      "from a table that extends another",
      {
        "users.csv": ids("user_id,age"),
        "profiles.csv": ids("user_id,height"),
        "user_roles.csv": table("user_id,role_id", 20, (i) => [i + 1, 1 + (i % 4)]),
        "roles.csv": ids("role_id,level", 4),
        "logins.csv": events("login_id,at,user_id", 20),
      },
      ["logins.user_id users", "profiles.user_id users", "user_roles.role_id roles", "user_roles.user_id users"],
    ],
    [
      "under bare names, but not from a rank",
      {
        "doctor.csv": ids("id,age"),
        "diagnoses.csv": ids("id,size"),
        "orders.csv": events("id,at,doctor,second_doctor,diagnosis_id", 20, 20, 20),
        "steps.csv": events("id,at,order_id,sort_order", 90, 12),
      },
      ["orders.diagnosis_id diagnoses", "orders.doctor doctor", "orders.second_doctor doctor", "steps.order_id orders"],
    ],
    [
      "and not from copies of a parent's columns",
      {
        "customers.csv": table("id,email,address", 20, (i) => [i + 1, `${word(i)}@x.org`, `${i} High Street`]),
        "shops.csv": ids("id,size"),
        "orders.csv": table("id,at,customer_id,email,address,shop_id", 90, (i) => [
          i + 1,
          day(i),
          1 + (i % 20),
          `${word(i % 20)}@x.org`,
          `${i % 20} High Street`,
          1 + (i % 7),
        ]),
      },
      ["orders.customer_id customers", "orders.shop_id shops"],
    ],
  ])("%s", async (_, files, keys) => {
    expect(keysOf(await draftManifest(folder(files)))).toEqual(keys);
  });
});

describe("the shape", () => {
  const parents = {
    "users.csv": table("id,age", 20, (i) => [i + 1, i % 5]),
    "items.csv": table("id,size", 20, (i) => [i + 1, i % 5]),
  };
  const buys = (count, item, more = () => []) =>
    table("user_id,item_id,at,points", count, (i) => [1 + (i % 20), item(i), day(i), ...more(i), 1].slice(0, 4));

  test("a key that is first empty after the sample makes the rows vertices, and a late column is kept", async () => {
    const late = buys(
      100_020,
      (i) => (i === 100_010 ? "" : 1 + (i % 19)),
      (i) => [i > 100_005 ? i % 3 : ""],
    );
    const { schema } = await draft({ ...parents, "buys.csv": late });
    expect([schema.nodes.buy.count, schema.edges.buy_item.count]).toEqual([100_020, 100_019]);
    expect(schema.nodes.buy.attrs.points.type).toBe("int");
  });

  test("a key of 0 that names no row makes no edge, and loses no row", async () => {
    const { schema } = await draft({ ...parents, "buys.csv": buys(40, (i) => i % 20) });
    expect([schema.nodes.buy.count, schema.nodes.item.count, schema.edges.buy_item.count]).toEqual([40, 20, 38]);
  });

  test("times in seconds get their unit", async () => {
    const seconds = table("user_id,item_id,timestamp", 40, (i) => [1 + (i % 20), 1 + (i % 7), 1.7e9 + i]);
    const { schema } = await draft({ ...parents, "buys.csv": seconds });
    expect(schema.edges.buys.timeRange.first).toBe(1.7e12);
  });

  test("a label is taken only if it is given, and then its copies are left out", async () => {
    const users = table("id,age,churned,gone", 60, (i) => [i + 1, i % 5, i % 2, i % 2 ? "y" : "n"]);
    const files = { ...parents, "users.csv": users, "buys.csv": buys(40, (i) => 1 + (i % 7)) };
    expect((await draft(files, { relational: true })).nodes.user).toEqual({
      source: "users.csv",
      id: "id",
      attrs: { age: "int", churned: "int", gone: "string" },
    });
    expect((await draft(files, { relational: true, label: "churned" })).nodes.user).toEqual({
      source: "users.csv",
      id: "id",
      label: "churned",
      attrs: { age: "int" },
    });
  });

  test("ratings stay a graph, and so do other files if the user says so", async () => {
    const ratings = table("user_id,item_id,rating,at", 60, (i) => [1 + (i % 20), 1 + (i % 7), 1 + (i % 5), day(i)]);
    expect((await draft({ ...parents, "ratings.csv": ratings })).edges.ratings.weight).toBe("rating");
    const root = folder({ ...parents, "buys.csv": buys(40, (i) => 1 + (i % 7)) });
    expect((await draftManifest(root)).relational).toBeDefined();
    expect((await draftManifest(root, { relational: false })).relational).toBeUndefined();
    await expect(draftManifest(root, { relational: true, edges: join(root, "buys.csv") })).rejects.toThrow(
      /cannot go with/,
    );
  });

  test("other dates in numbers are dates", async () => {
    const due = table("user_id,item_id,created_at,due_date", 40, (i) => [
      1 + (i % 20),
      1 + (i % 7),
      day(i),
      20_240_301 + (i % 9),
    ]);
    expect((await draft({ ...parents, "buys.csv": due })).edges.buys.attrs).toEqual({
      due_date: { type: "date", timeUnit: "yyyymmdd" },
    });
  });

  test("an export that comes twice and a stray word are noted, and a row of units is an error", async () => {
    const row = (i) => [1 + (i % 50), 1 + (i % 10), 1 + (i % 5), day(i % 50), i === 99 ? "about 3" : (i % 50) % 7];
    const twice = table("id,user_id,item_id,at,total", 100, row);
    const { notes } = await draft({ ...parents, "buys.csv": twice });
    expect(notes).toMatch(
      /not used as ids.*buys\.id.*after 50 rows, the first rows come again.*categories of buys\.total/s,
    );
    const users = parents["users.csv"].replace("\n", "\n-,years\n");
    await expect(draft({ ...parents, "users.csv": users, "buys.csv": twice })).rejects.toThrow(/looks like units/);
  });

  test("a repeated id in a table that others refer to is an error", async () => {
    const files = { ...parents, "users.csv": `${parents["users.csv"]}3,1\n`, "buys.csv": buys(40, (i) => 1 + (i % 7)) };
    await expect(draft(files)).rejects.toThrow(/row 22.*an earlier row already has the user id "3"/);
  });
});
