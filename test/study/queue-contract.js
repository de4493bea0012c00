import { expect, test, vi } from "vitest";
import { sampleJob } from "./samples.js";

const PATIENCE_MS = 20_000;
const GLANCE_MS = 150;

/** What every queue must do. `create` resolves to an empty one, and closes it when the test ends. */
export function queueContract(create) {
  const take = (queue) => queue.pull(AbortSignal.timeout(PATIENCE_MS));
  const glance = (queue) => queue.pull(AbortSignal.timeout(GLANCE_MS));
  const eventually = (check) => vi.waitFor(check, { timeout: PATIENCE_MS });

  test("each job goes to one puller, unchanged", async () => {
    const queue = await create();
    const jobs = [sampleJob("a.b *>", 1), sampleJob("a.b *>", 2), sampleJob("日本", 1)];
    const waiting = take(queue);
    for (const job of jobs) await queue.publish(job);
    const deliveries = await Promise.all([waiting, take(queue), take(queue)]);
    expect(deliveries.map(({ job }) => job)).toEqual(expect.arrayContaining(jobs));
    expect(await glance(queue)).toBeUndefined();
  });

  test("publishing a job that is waiting or running adds nothing", async () => {
    const queue = await create();
    await queue.publish(sampleJob("s", 1));
    await queue.publish(sampleJob("s", 1));
    const delivery = await take(queue);
    await queue.publish(sampleJob("s", 1));
    await delivery.confirm();
    expect(await glance(queue)).toBeUndefined();
  });

  test("a job comes again after a retry", async () => {
    const queue = await create();
    await queue.publish(sampleJob("s", 1));
    await (await take(queue)).retry();
    expect((await take(queue)).job).toEqual(sampleJob("s", 1));
  });

  test("a pull that gave up takes no job", async () => {
    const queue = await create();
    expect(await glance(queue)).toBeUndefined();
    await queue.publish(sampleJob("s", 1));
    expect(await queue.pull(AbortSignal.abort())).toBeUndefined();
    expect((await take(queue)).job.serial).toBe(1);
  });

  test("a recall reaches the running jobs of its study, and no other or later job", async () => {
    const queue = await create();
    const running = async (job) => queue.publish(job).then(() => take(queue));
    const [ours, theirs] = [await running(sampleJob("s", 1)), await running(sampleJob("t", 1))];
    await queue.recall("s");
    await eventually(() => expect(ours.recalled.aborted).toBe(true));
    const later = await running(sampleJob("s", 2));
    expect([theirs.recalled.aborted, later.recalled.aborted]).toEqual([false, false]);
  });

  test("a watcher hears of its own study's confirmations", async () => {
    const queue = await create();
    const [ours, theirs, gone] = [vi.fn(), vi.fn(), vi.fn()];
    queue.watch("s", ours);
    queue.watch("t", theirs);
    queue.watch("s", gone)();
    await queue.publish(sampleJob("s", 1));
    await (await take(queue)).confirm();
    await eventually(() => expect(ours).toHaveBeenCalled());
    expect([theirs.mock.calls, gone.mock.calls]).toEqual([[], []]);
  });
}
