import fc from "fast-check";
import { expect, test } from "vitest";
import { shareOfPool } from "../../shared/study/scheduling/pool-share.ts";

const pool = (changes) => ({ threads: 8, studies: 1, heldByOthers: 0, hasStarted: true, backlog: 0, ...changes });

test.each([
  ["alone", {}, 8, 1],
  ["with a backlog for the autoscaler", { backlog: 0.5 }, 12, 1],
  ["beside a study that can use only one thread", { studies: 2, heldByOthers: 1 }, 7, 1],
  ["new beside a study that holds all", { studies: 2, heldByOthers: 8, hasStarted: false }, 4, 0],
  ["among more studies than threads", { studies: 16, heldByOthers: 15 }, 1, 0.5],
  ["with no workers", { threads: 0 }, 1, 0],
])("a study's share, %s", (_, changes, slots, clockRate) => {
  expect(shareOfPool(pool(changes))).toEqual({ slots, clockRate });
});

test("from any holdings, greedy studies come to equal parts that leave no thread idle", () => {
  const holdings = fc.array(fc.nat(64), { minLength: 1, maxLength: 9 });
  const property = fc.property(fc.integer({ min: 1, max: 64 }), holdings, (threads, start) => {
    const held = [...start];
    const total = () => held.reduce((sum, jobs) => sum + jobs);
    for (const round of [1, 2]) {
      for (const study of held.keys()) {
        const others = { studies: held.length, heldByOthers: total() - held[study], hasStarted: round > 1 };
        held[study] = shareOfPool(pool({ threads, ...others })).slots;
      }
    }
    expect(total()).toBeGreaterThanOrEqual(threads);
    expect(new Set(held)).toEqual(new Set([Math.ceil(threads / held.length)]));
  });
  fc.assert(property, { seed: 1 });
});
