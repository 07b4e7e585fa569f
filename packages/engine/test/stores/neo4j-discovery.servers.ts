import { gt, gte, lte, openGraph, within } from "@hopgraph/engine";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { raggedRows, sample } from "../../../../test/support/graphs.ts";
import { hopgraph } from "../../../../test/support/processes.ts";
import { proxyTo } from "../../../../test/support/proxy.ts";
import { neo4jDatabase } from "./neo4j-database.ts";

const { url, cypher, clear } = neo4jDatabase();

const LIBRARY = `CREATE
  (ann:Person:Editor {id: 'ann', uid: 3, age: 30, score: 0.1, active: true, born: date('1970-01-03'), city: 'Oslo',
    x: [1, 2], tags: ['b', 'a'], label: 'yes', split: 'train', home: point({x: 1, y: 2}), ragged: [1], odd: 1}),
  (bob:Person {id: 'bob', uid: 2, age: 50, score: 2, active: false, born: datetime('1970-01-01T02:00+01:00'), city: 'Lima',
    x: [3.0, 6.0], tags: [], label: 'no', split: 'test', ragged: [1, 2], odd: 'one'}),
  (cat:Person {id: 'cat', uid: 9007199254740993, score: NaN, split: 'train'}),
  (p:Paper {id: 1, subject: 2}), (q:Paper {id: 1, subject: 0}), (stray {id: 7}),
  (bob)-[:KNOWS {time: date('1970-01-05'), weight: 1}]->(cat),
  (bob)-[:KNOWS {time: localdatetime('1970-01-02T00:00'), weight: 2.5}]->(bob),
  (cat)-[:KNOWS {time: date('1970-01-03')}]->(bob),
  (ann)-[:LIKES {stars: 5}]->(p), (bob)-[:LIKES {stars: 1}]->(p), (bob)-[:LIKES {stars: 4}]->(q), (bob)-[:LIKES]->(stray)`;
const DAY = 86_400_000;

const first = async (g, chain) => (await sample(g, chain.alias("a").values()))[0].a;
const people = (g) => g.V("Person", { ids: ["ann", "bob", "cat"] });
const counts = (types) => Object.fromEntries(Object.entries(types).map(([type, { count }]) => [type, count]));

describe("a database that Hopgraph did not write", () => {
  let g: Awaited<ReturnType<typeof openGraph>>;
  beforeAll(async () => {
    await clear();
    await cypher(LIBRARY);
    g = await openGraph(`${url}/neo4j`);
  });
  afterAll(() => g?.close());

  it("has a vertex type for each label, and an edge type for each pair of them", () => {
    expect(counts(g.schema.nodes)).toEqual({ Editor: 1, Paper: 2, Person: 3, Unlabelled: 1 });
    expect(counts(g.schema.edges)).toEqual({
      KNOWS: 3,
      Editor_LIKES_Paper: 1,
      Person_LIKES_Paper: 3,
      Person_LIKES_Unlabelled: 1,
    });
    expect(g.schema.edges.KNOWS).toMatchObject({
      ...{ from: "Person", to: "Person", directed: true, weighted: true, timed: true },
      maxDegree: { out: 2, in: 2 },
      timeRange: { first: DAY, last: 4 * DAY },
    });
    expect(g.schema.edges.Person_LIKES_Paper.maxDegree).toEqual({ out: 2, in: 2 });
  });

  it("has attributes and roles by its properties, and notes on the rest", () => {
    const { attrs, ...rest } = g.schema.nodes.Person;
    expect(rest).toMatchObject({
      idType: "text",
      label: { multi: false, classes: ["no", "yes"], count: 2 },
      splits: { test: 1, train: 2 },
    });
    expect(attrs).toEqual({
      active: { type: "int", moments: { count: 2, mean: [0.5], deviation: [0.5] } },
      age: { type: "int", moments: { count: 2, mean: [40], deviation: [10] } },
      born: { type: "int", moments: { count: 2, mean: [DAY + DAY / 48], deviation: [DAY - DAY / 48] } },
      city: { type: "string", vocabulary: ["Lima", "Oslo"] },
      score: { type: "float", moments: { count: 2, mean: [expect.closeTo(1.05)], deviation: [expect.closeTo(0.95)] } },
      tags: { type: "tokens", vocabulary: ["a", "b"], longest: 2 },
      uid: { type: "int", moments: expect.objectContaining({ count: 3 }) },
      x: { type: "vector", size: 2, moments: { count: 2, mean: [2, 4], deviation: [1, 2] } },
    });
    expect(g.summary.notes.filter((note) => !note.includes("Editor"))).toEqual([
      `The property "id" of "Paper" cannot be its id, since its values are not unique. Neo4j's own ids serve.`,
      'The property "home" of "Person" was left out, since its values are POINT.',
      'The property "odd" of "Person" was left out, since its values are INTEGER and STRING.',
      'The property "ragged" of "Person" was left out, since its lists have from 1 to 2 numbers.',
    ]);
  });

  it("gives the values that it holds", async () => {
    expect((await first(g, people(g))).attrs).toMatchObject({
      active: [1, 0, null],
      age: [30, 50, null],
      born: [2 * DAY, DAY / 24, null],
      city: ["Oslo", "Lima", null],
      score: [0.1, 2, null],
      uid: [3, 2, "9007199254740993"],
      x: [1, 2, 3, 6, null, null],
    });
    const own = await cypher("MATCH (p:Paper) RETURN id(p) ORDER BY p.subject");
    expect((await first(g, g.V("Paper", { ids: own }))).attrs.subject).toEqual([0, 2]);
    expect(await g.exists("Unlabelled", [7, 8])).toEqual([true, false]);
  });

  it("crosses only the relationships of one pair of labels, oldest first", async () => {
    const lists = async (edge) => raggedRows(await first(g, people(g).outV(edge).sample("all")));
    expect(await lists("KNOWS")).toEqual([[], ["bob", "cat"], ["bob"]]);
    expect(await lists("Person_LIKES_Unlabelled")).toEqual([[], [7], []]);
    expect([...(await g.degrees("Person_LIKES_Paper", ["ann", "bob", "cat"]))]).toEqual([1, 2, 0]);
    const past = g.V("Person", { ids: ["bob", "bob"], times: [DAY, 2 * DAY] }).temporal();
    expect((await first(g, past.outV("KNOWS").sample(1))).ids).toEqual([null, "bob"]);
    await expect(first(g, people(g).outV("KNOWS").sample(1).by("edge_weight"))).rejects.toThrow(/1 of the weights/);
  });

  it.each([
    ["score", 0.1, ["ann"]],
    ["score", gte(0.1), ["ann", "bob"]],
    ["score", lte(2), ["ann", "bob"]],
    ["active", 0, ["bob"]],
    ["born", gt(DAY), ["ann"]],
    ["city", within("Lima", "Rome"), ["bob"]],
  ])("finds %s %o in the server", async (attr, predicate, ids) => {
    expect((await first(g, g.V("Person").has(attr, predicate))).ids.sort()).toEqual(ids);
  });

  it("takes roles from the URL, for all types or for one", async () => {
    const roles = "id=uid&label=active&label=Paper.subject&split=&weight=LIKES.stars&undirected=KNOWS";
    await using own = await openGraph(`${url.replace("bolt", "neo4j")}?${roles}`);
    const { nodes, edges } = own.schema;
    expect(nodes.Person).toMatchObject({ idType: "int", label: { classes: ["false", "true"] } });
    expect([nodes.Person.splits, nodes.Person.attrs.split.type]).toEqual([{}, "string"]);
    expect(nodes.Paper.label.classes).toEqual([0, 1, 2]);
    expect(edges.KNOWS).toMatchObject({ directed: false, maxDegree: { out: 3, in: 3 } });
    expect([...(await own.degrees("KNOWS", [2, 9007199254740993n]))]).toEqual([3, 2]);
    const best = own
      .V("Person", { ids: [2] })
      .outV("Person_LIKES_Paper")
      .sample(1)
      .by("topk");
    expect((await first(own, best)).label).toEqual([0]);
  });

  it.each([
    ["lable=city", /unknown parameter "lable".*"label"/],
    ["label=Paper.subjet", /"Paper.subjet", which is no property.*"Paper.subject"/],
    ["undirected=KNOW", /"KNOW", which is no relationship type.*"KNOWS"/],
    ["weight=Editor.city", /"city" of "Editor" cannot be its weight, since its values are STRING, not numbers/],
    ["id=Paper.id", /"id" of "Paper" cannot be its id, since its values are not unique/],
  ])("refuses ?%s", async (parameter, message) => {
    const refusal = { code: "INVALID_ARGUMENT", message: expect.stringMatching(message) };
    await expect(openGraph(`${url}?${parameter}`)).rejects.toMatchObject(refusal);
  });

  it("is copied into a folder", async () => {
    const place = folder();
    await g.save(place);
    await using copy = await openGraph(place);
    for (const text of [
      'g.V("Person").alias("p").outE("Person_LIKES_Paper").sample("all").alias("e")',
      'g.E("KNOWS").alias("e")',
    ])
      expect(await sample(copy, text)).toEqual(await sample(g, text));
  });

  it("never takes as the latest a relationship whose time has become unusable", async () => {
    await using live = await openGraph(url);
    const latest = async () =>
      (
        await first(
          live,
          live
            .V("Person", { ids: ["bob"] })
            .outV("KNOWS")
            .sample(1)
            .by("latest"),
        )
      ).ids;
    const oldest = "MATCH ({id: 'bob'})-[r:KNOWS]->({id: 'bob'})";
    await cypher(`${oldest} SET r.kept = r.time, r.time = 'never'`);
    try {
      expect(await latest()).toEqual(["cat"]);
    } finally {
      await cypher(`${oldest} SET r.time = r.kept REMOVE r.kept`);
    }
  });

  it("masks what vanishes after opening, and takes what it has no place for as missing", async () => {
    await using live = await openGraph(url);
    const [extent] = await cypher("MATCH (p:Person) RETURN max(id(p)) + 1");
    await first(live, live.V("Person").outV("Person_LIKES_Paper").sample(1));
    await cypher(`MATCH (ann {id: 'ann'}), (bob {id: 'bob'}), (cat {id: 'cat'})
      SET bob.city = 'Rome', bob.age = 'old', bob.x = [1.0], bob.born = 3, bob.tags = ['a', 'new'], bob.label = 'maybe'
      REMOVE ann:Person DETACH DELETE cat
      WITH bob UNWIND range(1, 50) AS i CREATE (bob)-[:KNOWS {time: 'never'}]->(:Person {id: 'new' + i})`);
    // Neo4j reuses the ids of deleted nodes, and a new node may be seen if it gets one below the extent.
    await cypher("MATCH (p:Person) WHERE p.id STARTS WITH 'new' AND id(p) < $extent DETACH DELETE p", { extent });
    const bob = live.V("Person", { ids: ["bob"] });
    expect(await first(live, bob)).toMatchObject({
      label: [null],
      attrs: { city: [null], age: [null], x: [null, null], born: [null] },
    });
    expect(await live.exists("Person", ["ann", "bob", "cat"])).toEqual([false, true, false]);
    for await (using batch of live.dataset(bob.outV("KNOWS").sample("all").alias("a").values(), { workers: 0 })) {
      expect(batch.get("a").length).toBeGreaterThan(0);
      expect(Math.max(...batch.get("a").index)).toBeLessThan(extent);
    }
    // These were listed before they went.
    await expect(first(live, live.V("Person"))).rejects.toThrow(
      /of "Person" has been removed since the graph was opened/,
    );
    expect((await first(live, live.V("Person").outV("KNOWS").sample(1).by("latest").select())).ids.toSorted()).toEqual([
      "bob",
      null,
      null,
    ]);
  });
});

describe("a larger one", () => {
  beforeAll(async () => {
    await clear();
    // Three communities. A vertex's own hint is right half the time, so accuracy has to come from its neighbours.
    await cypher(`UNWIND range(0, 599) AS i
      WITH i, CASE WHEN i % 7 < 2 THEN i % 3 ELSE (i * i / 7) % 3 END AS hint
      CREATE (:Page {uid: i, topic: ['red', 'green', 'blue'][i % 3], x: [j IN range(0, 2) | toFloat(toInteger(j = hint))]})`);
    await cypher(`MATCH (p:Page) WITH p ORDER BY p.uid WITH collect(p) AS pages UNWIND range(0, 5999) AS i
      WITH pages[i % 600] AS a, pages[i % 3 + 3 * ((i * i * 31 + i / 600 * 17) % 199)] AS b CREATE (a)-[:LINKS]->(b)`);
  });

  it("trains a model by the command", () => {
    const graph = `${url}?id=uid&label=topic&undirected=LINKS`;
    const { status, stdout, stderr } = hopgraph(
      "train",
      graph,
      "--task",
      "node",
      "--model",
      "sage",
      "--epochs",
      "8",
      "--json",
    );
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout.trim().split("\n").at(-1)).test.accuracy).toBeGreaterThan(0.8);
  });

  it("is opened without its rows crossing the wire, or a string that is different in each", async () => {
    await cypher("UNWIND range(0, 10000) AS i CREATE (:Doc {id: i, title: 'Title number ' + i})");
    await using proxy = await proxyTo(url);
    const { bytes } = await proxy.cost(async () => {
      await using g = await openGraph(proxy.url);
      expect(g.summary.notes[0]).toMatch(/"title" of "Doc" was left out, since it has more than 10,000 distinct/);
    });
    expect(bytes).toBeLessThan(10_000);
  });

  it("says so when it is empty, or not there", async () => {
    await clear();
    await expect(openGraph(url)).rejects.toThrow(/the database has no nodes/);
    await expect(openGraph(`${url}/shop`)).rejects.toThrow(/there is no database named "shop"/);
    await expect(openGraph(`${url}?graph=shop`)).rejects.toThrow(/there is no graph named "shop"/);
  });
});
