import { expect, test } from "vitest";
import { jobLengthText } from "../../services/cli/study-text.ts";
import { Random } from "../../shared/base/random.ts";
import { LossRecord } from "../../shared/study/scheduling/job-length.ts";
import { Scheduler } from "../../shared/study/scheduling/scheduler.ts";
import { madeUpMethod } from "../study/rig.js";
import { sampleJob, sampleOutcome, samplePoint, sampleStudy } from "../study/samples.js";

const HAND_OVER_SECONDS = 0.1;
const SECONDS_PER_LOSS = 200;

/** Outcomes of jobs on workers that vanish at random, and the share of all their time that gave results. */
function simulate(seconds, totalSeconds) {
  const random = new Random(1);
  const outcomes = [];
  let spent = 0;
  while (spent < totalSeconds) {
    let losses = 0;
    for (; ; losses++) {
      const lifetime = -SECONDS_PER_LOSS * Math.log(1 - random.float());
      spent += Math.min(lifetime, seconds + HAND_OVER_SECONDS);
      if (lifetime > seconds + HAND_OVER_SECONDS) break;
    }
    outcomes.push(sampleOutcome([], { seconds, handOverSeconds: HAND_OVER_SECONDS, losses }));
  }
  return { outcomes, efficiency: (outcomes.length * seconds) / spent };
}

function boundAfter(outcomes) {
  const record = new LossRecord();
  for (const outcome of outcomes) record.record(outcome);
  return record.bound;
}

test("the bound finds the rate of loss, and wastes less than shorter or longer jobs", () => {
  const { secondsPerLoss, longestSeconds } = boundAfter(simulate(10, 100_000).outcomes);
  expect(Math.abs(secondsPerLoss / SECONDS_PER_LOSS - 1)).toBeLessThan(0.2);
  const efficiencyAt = (factor) => simulate(factor * longestSeconds, 200_000).efficiency;
  expect(efficiencyAt(1)).toBeGreaterThan(Math.max(efficiencyAt(0.4), efficiencyAt(2.5)));
});

test("losses that a failed job may have caused set no bound", () => {
  const failed = sampleOutcome([], { state: "failed", handOverSeconds: 1, losses: 4 });
  expect(boundAfter([failed, sampleOutcome([], { handOverSeconds: 2 })])).toEqual({ handOverSeconds: 2, losses: 0 });
});

test("losses shorten the next job of a timed study, and not of a counted one", () => {
  const nextWork = (budget, losses) => {
    const study = sampleStudy("s", { budget, elapsedSeconds: 1000 });
    const scheduler = new Scheduler(study, [madeUpMethod("a")]);
    const outcome = sampleOutcome([samplePoint("p0-1")], { seconds: 0, handOverSeconds: 0.03, losses });
    scheduler.record({ job: sampleJob("s", 0, { method: "baseline" }), outcome, sequence: 1 });
    return scheduler.newJobs(study, 1)[0].work;
  };
  // sqrt(2 * 0.03 * 600 / 4) = 3 s in place of 30 s.
  expect(nextWork({ seconds: 9000 }, 4) / nextWork({ seconds: 9000 }, 0)).toBeCloseTo(0.1, 2);
  expect(nextWork({ jobs: 10 }, 4)).toBe(nextWork({ jobs: 10 }, 0));
});

test("status tells the choice and its grounds", () => {
  const jobLength = { seconds: 3, handOverSeconds: 0.03, losses: 4, secondsPerLoss: 150, longestSeconds: 3 };
  expect(jobLengthText({ budget: { seconds: 9000 }, jobLength })).toBe(
    "3 s (hand-over 0.03 s, 4 jobs lost with a worker; one loss in 150 s allows 3 s)",
  );
});
