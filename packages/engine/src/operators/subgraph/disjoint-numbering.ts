import { gatherWords } from "../../columns/gather.ts";
import { GrowableArray } from "../../columns/growable.ts";
import { NUMBERING_BLOCK, type VertexNumbering } from "../../columns/numbering.ts";
import { mix32 } from "../../random/rng.ts";

const hashOf = (vertex: number, owner: number): number => mix32(vertex ^ mix32(owner));

/** Numbers the vertices of one subgraph per seed. A vertex may be in many, so the key is vertex and owner together. */
export class DisjointNumbering implements VertexNumbering {
  readonly #members = new GrowableArray<Int32Array>(Int32Array);
  readonly #owners = new GrowableArray<Int32Array>(Int32Array);
  /** Open addressing, at most half full; each slot is a position + 1. */
  #slots = new Int32Array(1024);

  get count(): number {
    return this.#members.length;
  }

  members(from = 0, to = this.count): Int32Array {
    return this.#members.values.subarray(from, to);
  }

  owners(from = 0, to = this.count): Int32Array {
    return this.#owners.values.subarray(from, to);
  }

  addSeeds(vertices: Int32Array, owners: Int32Array): void {
    this.add(vertices, new Int32Array(vertices.length), owners);
  }

  add(vertices: Int32Array, out: Int32Array, owners?: Int32Array): Int32Array {
    if (2 * (this.count + vertices.length) > this.#slots.length) this.#rehash(this.count + vertices.length);
    const wrap = this.#slots.length - 1;
    for (let i = 0; i < vertices.length; i++) {
      if (i % NUMBERING_BLOCK === 0) {
        // Only to bring the next slots into the cache, with overlapping misses.
        const ahead = out.subarray(i, i + NUMBERING_BLOCK);
        for (let j = 0; j < ahead.length; j++) ahead[j] = hashOf(vertices[i + j], owners?.[i + j] ?? 0) & wrap;
        gatherWords(this.#slots, ahead, 0, ahead);
      }
      const owner = owners?.[i] ?? 0;
      const slot = this.#slotOf(vertices[i], owner);
      if (this.#slots[slot] === 0) {
        this.#members.push(vertices[i]);
        this.#owners.push(owner);
        this.#slots[slot] = this.count;
      }
      out[i] = this.#slots[slot] - 1;
    }
    return out;
  }

  positionOf(vertex: number, owner: number): number {
    return this.#slots[this.#slotOf(vertex, owner)] - 1;
  }

  #slotOf(vertex: number, owner: number): number {
    const wrap = this.#slots.length - 1;
    for (let slot = hashOf(vertex, owner) & wrap; ; slot = (slot + 1) & wrap) {
      const position = this.#slots[slot] - 1;
      if (position < 0 || (this.#members.values[position] === vertex && this.#owners.values[position] === owner))
        return slot;
    }
  }

  #rehash(most: number): void {
    this.#slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * most)));
    for (let position = 0; position < this.count; position++) {
      this.#slots[this.#slotOf(this.#members.values[position], this.#owners.values[position])] = position + 1;
    }
  }
}
