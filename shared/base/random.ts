import { contentHash } from "./hash.ts";

/** A seed for an independent stream: different lists of labels give unrelated seeds. */
export function deriveSeed(...labels: readonly (string | number)[]): number {
  return Number.parseInt(contentHash(JSON.stringify(labels)).slice(0, 13), 16);
}

/** Seeded pseudo-random numbers (sfc32, which has no linear structure for XOR-heavy circuits to pick up). */
export class Random {
  private readonly state = new Int32Array(4);

  /** The seed is any integer of up to 53 bits. */
  constructor(seed: number) {
    this.state.set([0x9e3779b9, seed % 2 ** 32, Math.floor(seed / 2 ** 32), 1]);
    for (let round = 0; round < 16; round++) this.uint32();
  }

  uint32(): number {
    const state = this.state;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result >>> 0;
  }

  /** Uniform in the open interval (0, 1). */
  float(): number {
    return (this.uint32() + 0.5) / 2 ** 32;
  }

  /** A whole number from 0 to `count` - 1. */
  below(count: number): number {
    return Math.floor(this.float() * count);
  }

  chance(probability: number): boolean {
    return this.float() < probability;
  }

  /** 32 bits, each 1 with a chance that is rounded to so many binary digits. Each digit ANDs or ORs a fair word in. */
  bits(chance: number, digits: number): number {
    const steps = Math.round(chance * 2 ** digits);
    if (steps === 2 ** digits) return -1;
    let bits = 0;
    for (let digit = 0; digit < digits; digit++) {
      if ((steps >> digit) & 1) bits |= this.uint32();
      else if (bits !== 0) bits &= this.uint32();
    }
    return bits;
  }

  /** Standard normal. */
  gaussian(): number {
    return Math.sqrt(-2 * Math.log(this.float())) * Math.cos(2 * Math.PI * this.float());
  }

  pick<Item>(items: ArrayLike<Item>): Item {
    return items[this.below(items.length)];
  }

  /** Shuffles in place. */
  shuffle<List extends { length: number; [index: number]: unknown }>(items: List): List {
    for (let last = items.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      const item = items[last];
      items[last] = items[other];
      items[other] = item;
    }
    return items;
  }

  /** A seed for another generator. */
  seed(): number {
    return (this.uint32() >>> 11) * 2 ** 32 + this.uint32();
  }
}
