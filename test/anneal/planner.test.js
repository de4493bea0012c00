import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { Evidence } from "../../shared/methods/anneal/planner/evidence.ts";
import { AnnealPlanner } from "../../shared/methods/anneal/planner/planner.ts";
import { RegionPlanner } from "../../shared/methods/anneal/planner/region-planner.ts";
import { optionsSchema } from "../../shared/methods/anneal/schemas.ts";

const pointOf = (id, area, error, method = "anneal") => ({
  ...{ id, method, netlist: id, area, error, gateCount: 1000, delay: 1 },
  certificate: { metric: "er", estimate: error },
});
const baseline = pointOf("baseline", 1500, 0, "baseline");
const study = {
  baseline,
  targetKind: "cells",
  minimize: "area",
  goal: "bound",
  limit: { metric: "er", maxError: 0.01 },
};
const situationOf = (front, more) => ({
  ...{ front, openings: [], pending: [], progress: 0.5, work: 2000, remainingWork: 1e7, slots: 16 },
  random: new Random(1),
  ...more,
});

/** The points that a lane's jobs begin from, if none of them gains anything. */
function originsOf(planner, situation, jobs) {
  return Array.from({ length: jobs }, () => {
    const { params, work } = planner.proposeAtLimit(situation);
    const { area, used, gateCount } = params.origin;
    const region = { head: "head", area, used, gateCount, gain: 0, isEquivalent: true, certifying: 0 };
    planner.observe({ params, work, report: { region }, points: [] });
    return params.origin.point;
  });
}

test("a lane that has taken over a better point never goes back to the baseline", () => {
  const situation = situationOf([baseline, pointOf("annealed", 1300, 0.0095)]);
  expect(new Set(originsOf(new RegionPlanner(study), situation, 20))).toEqual(new Set(["annealed"]));
});

test("a lane tries a new opening once, though a better point is there", () => {
  const planner = new RegionPlanner(study);
  const front = [baseline, pointOf("annealed", 1300, 0.0095)];
  originsOf(planner, situationOf(front), 3);
  const openings = [pointOf("opening", 1400, 0.002, "knapsack")];
  const origins = originsOf(planner, situationOf(front, { openings }), 30);
  expect(origins.filter((origin, job) => origin !== origins[job - 1])).toEqual(["opening", "annealed"]);
});

test("late in a study, a way that gains with every fifth job keeps the time from one that never does", () => {
  const [evidence, random] = [new Evidence(), new Random(1)];
  const ways = ["seldom", "never"].map((way) => [way, 1]);
  let chosen = 0;
  for (let job = 0; job < 200; job++) {
    evidence.record("seldom", job % 5 === 0 ? 1e-3 : 0, 4);
    evidence.record("never", 0, 4);
    if (job >= 100 && evidence.choose(ways, random) === "seldom") chosen++;
  }
  expect(chosen).toBeGreaterThan(85);
});

test("whole jobs get the credit for their crossovers, though their own results are worse", () => {
  const planner = new AnnealPlanner(study, optionsSchema.parse({}));
  const random = new Random(1);
  let best = pointOf("first", 1400, 0.009);
  const kinds = Array.from({ length: 120 }, (_, job) => {
    const { params, work } = planner.propose(situationOf([baseline, best], { random }));
    if (params.kind === "region") {
      const region = { ...params.origin, head: "head", gain: 0, isEquivalent: true, certifying: 0 };
      planner.observe({ params, work, report: { region }, points: [] });
    } else {
      best = pointOf(`child ${job}`, best.area - 1, 0.009);
      const result = { netlist: `result ${job}`, cost: best.area + 5, elasticity: 0.1 };
      planner.observe({ params, work, report: { result }, points: [best] });
    }
    return params.kind;
  });
  expect(kinds.filter((kind) => kind === "whole").length).toBeGreaterThan(100);
});
