// Jobs that go wrong are recorded with their reason, and their study goes on.
import { beforeAll, expect, onTestFinished, test } from "vitest";
import {
  call,
  ended,
  eventually,
  newGate,
  resultsOf,
  stagedStudy,
  submit,
  useCluster,
  withStagedMethod,
} from "./support.js";

const MISDEEDS = {
  throw: "the method tripped",
  hang: "it had not ended after",
  "exhaust memory": "more than its thread's 96 MB",
  "kill its worker": "4 workers were lost while running it",
};

const cluster = useCluster();
let url;

/** Each study has its baseline and one sound job. Its next job is the one that misbehaves. */
beforeAll(async () => {
  const starts = [
    ["serve", "--lease=1s"],
    ["worker", "--threads=1"],
  ].map((args) => cluster().add(args, withStagedMethod));
  const [coordinator, worker] = await Promise.all(starts);
  url = coordinator.url;
  for (const misdeed of Object.keys(MISDEEDS))
    await submit(url, { ...stagedStudy(1, { from: 1, misdeed }), name: misdeed });
  for (const misdeed of Object.keys(MISDEEDS)) await ended(url, misdeed);
  await worker.process.stop();
});

async function startWorker(...flags) {
  const worker = await cluster().add(["worker", "--threads=1", ...flags], withStagedMethod);
  onTestFinished(() => worker.process.stop("SIGKILL"));
  return worker.process;
}

async function expectRecorded(misdeed, whileWaiting = () => {}) {
  await call(url, `/studies/${misdeed}/extend`, { json: { jobs: 2 } });
  await eventually(async () => {
    await whileWaiting();
    expect((await call(url, `/studies/${misdeed}`)).body).toMatchObject({ state: "finished", tally: { jobs: 3 } });
  });
  const { failures } = await ended(url, misdeed);
  expect(failures).toContainEqual({ job: 2, method: "staged", reason: expect.stringContaining(MISDEEDS[misdeed]) });
}

test("a job that throws or exhausts its memory", async () => {
  const worker = await startWorker("--job-memory=96");
  await expectRecorded("throw");
  await expectRecorded("exhaust memory");
  expect(worker.isRunning).toBe(true);
});

test("a job that hangs", async () => {
  await startWorker("--patience=3s");
  await expectRecorded("hang");
});

test("a job that kills every worker that takes it", async () => {
  const worker = await startWorker();
  // It may be killed again before it is seen to listen.
  await expectRecorded("kill its worker", () => worker.isRunning || worker.start().catch(() => {}));
});

test("a job that outlasts its worker's drain keeps its points", async () => {
  const worker = await startWorker("--drain=1s");
  const gate = newGate();
  const name = await submit(url, stagedStudy(1, { gate: gate.path }));
  await gate.reachedBy(1);
  expect(await worker.stop()).toBe(0);
  const [, { outcome }] = await resultsOf(url, name);
  expect([outcome.state, outcome.points.length]).toEqual(["stopped", 1]);
  expect((await call(url, `/studies/${name}`)).body.state).toBe("running");
});
