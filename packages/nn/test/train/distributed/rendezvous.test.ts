import { expect, test } from "vitest";
import { Rendezvous } from "../../../src/train/distributed/rendezvous.ts";

const lobbyOf = (rank, worldSize) =>
  new Rendezvous({ rank, worldSize, job: "j", joinTimeout: 2000, address: { shown: "redis://r" } }, "me");

const rollOf = (worldSize, cards) =>
  new Map(Object.entries(cards).map(([token, [rank, beat, more]]) => [token, { rank, beat, worldSize, ...more }]));

test("the cards and the list of a run that crashed are not taken for this run's", () => {
  const left = { old0: [0, 9, { isSeated: true, peers: ["old0", "old1"] }], old1: [1, 9], twin: [0, 4] };
  for (const rank of [0, 1]) {
    const lobby = lobbyOf(rank, 2);
    for (let beat = 0; beat < 5; beat++) expect(lobby.read(rollOf(2, { ...left, me: [rank, beat] }))).toBeUndefined();
  }
});

test("a process that replaces one killed while it waited is not its twin", () => {
  const lobby = lobbyOf(0, 3);
  const read = (cards) => lobby.read(rollOf(3, { me: [0, 0], ...cards }));
  for (const beat of [0, 1, 2]) expect(read({ killed: [1, beat] })).toBeUndefined();
  expect(read({ killed: [1, 3], next: [1, 0], last: [2, 0] })).toBeUndefined();
  expect(read({ killed: [1, 3], next: [1, 1], last: [2, 1] })).toEqual(["me", "next", "last"]);
});

test("a rank 0 that dies before it has listed the ranks is not waited for without end", () => {
  const lobby = lobbyOf(1, 2);
  expect(() => {
    for (let beat = 0; beat < 100; beat++) lobby.read(rollOf(2, { first: [0, Math.min(beat, 2)], me: [1, beat] }));
  }).toThrow(/^Rank 0 of 2 did not join/);
});
