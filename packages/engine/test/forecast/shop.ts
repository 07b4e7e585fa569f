import { folder } from "../../../../test/support/files.ts";
import { openGraph } from "../../src/index.ts";

export const day = (number) => Date.UTC(2024, 0, number);
export const date = (number) => new Date(day(number)).toISOString().slice(0, 10);

const orders = Array.from({ length: 20 }, (_, id) =>
  [
    id,
    ["ann", "bob"][id % 2],
    id % 3,
    id === 4 ? "" : id / 2,
    id % 2,
    ["web", "store", "phone"][id % 3],
    date(id + 1),
  ].join(),
);

const FILES = {
  "customers.csv": "id,country,vip,rank\nann,NZ,true,1\nbob,O'Neill,false,2\ncat,,,3\n",
  "products.csv": "sku,department,tags\n0,DELI,a b\n1,TOYS,b\n2,DELI,\n",
  "orders.csv": `order_id,customer_id,sku,unit price,gift,channel,placed\n${orders.join("\n")}\n`,
  "gifts.csv": `giver,taker,worth,at\nann,bob,1,${date(1)}\nbob,ann,2,${date(6)}\nann,cat,4,${date(11)}\nann,ann,8,${date(16)}\n`,
  "likes.csv": "customer_id,sku\nann,0\nann,1\n",
};

const gifts = { source: "gifts.csv", from: "customer", to: "customer", time: "at", weight: "worth" };
const key = (dst, to) => ({ source: "orders.csv", from: "order", to, src: "order_id", dst, unknownNodes: "add" });

export const MANIFEST = {
  nodes: {
    customer: { source: "customers.csv", attrs: { country: "string", vip: "string", rank: "int" } },
    product: { source: "products.csv", attrs: { department: "string", tags: "tokens" } },
    order: {
      source: "orders.csv",
      time: "placed",
      label: "channel",
      attrs: { price: { type: "float", column: "unit price" }, gift: "int" },
    },
  },
  edges: {
    by: key("customer_id", "customer"),
    of: key("sku", "product"),
    gift: gifts,
    like: { source: "likes.csv", from: "customer", to: "product" },
  },
};

/** Twenty orders, one a day from 1 January 2024, by ann and bob in turn. */
export const shopManifest = (files = {}, manifest = MANIFEST) =>
  `${folder({ ...FILES, ...files, "g.json": manifest })}/g.json`;

export const openShop = (files, manifest) => openGraph(shopManifest(files, manifest));

export const ORDERS = FILES["orders.csv"];
