import { expect, test } from "vitest";
import { simulatedOutcome } from "../../load/cluster/simulated-jobs.ts";
import { methods } from "../../shared/methods/registry.ts";
import { MethodShares } from "../../shared/study/scheduling/method-shares.ts";
import { Scheduler } from "../../shared/study/scheduling/scheduler.ts";
import { sampleSpec, sampleStudy } from "./samples.js";

const priors = () => new MethodShares(new Map(Object.entries({ favourite: 10, outsider: 1 })));

test("a method that wins gets the time from one that does not, and gives it back when that one wins", () => {
  const shares = priors();
  const turns = (winner, loser) => {
    for (let turn = 0; turn < 6; turn++) {
      shares.charge(winner, 1, 0.01);
      shares.charge(loser, 1, 0);
    }
  };
  turns("outsider", "favourite");
  expect(shares.shareOf("outsider")).toBeGreaterThan(0.85);
  turns("favourite", "outsider");
  expect(shares.shareOf("favourite")).toBeGreaterThan(0.95);
});

test("while nothing wins, the priors stand", () => {
  const shares = priors();
  for (let turn = 0; turn < 20; turn++) shares.charge("favourite", 1, 0);
  expect(shares.shareOf("favourite")).toBeCloseTo(10 / 11);
});

test("anneal keeps most of 1,000 threads busy on 20,000 gates, in regions that do not overlap", () => {
  const spec = sampleSpec();
  const study = sampleStudy("wide", { spec, budget: { jobs: 1e6 } });
  const scheduler = new Scheduler(study, methods);
  const running = [];
  let fewest = 1000;
  for (let sequence = 1; sequence <= 3000; sequence++) {
    running.push(...scheduler.newJobs(study, 1000));
    if (sequence > 1500) fewest = Math.min(fewest, running.filter(({ method }) => method === "anneal").length);
    const job = running.shift();
    const { outcome } = simulatedOutcome(spec, job);
    // Annealing alone gains, a little with each job.
    const area = 30_000 - (job.method === "anneal" ? sequence : 0);
    const points = outcome.points.map((point) => ({ ...point, gateCount: 20_000, area }));
    const region = outcome.report?.region && { ...outcome.report.region, area };
    scheduler.record({ job, sequence, outcome: { ...outcome, points, report: region ? { region } : outcome.report } });
  }
  expect(fewest).toBeGreaterThan(800);
  const regions = running.filter(({ params }) => params.kind === "region").map(({ params }) => params);
  expect(regions.length).toBeGreaterThan(800);
  const overlap = (a, b) =>
    a !== b && a.branch === b.branch && a.interval[0] < b.interval[1] && b.interval[0] < a.interval[1];
  expect(regions.some((one) => regions.some((other) => overlap(one, other)))).toBe(false);
});
