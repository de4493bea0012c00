// Loaded into the built command with `node --import`. Its jobs wait where a test wants to strike, or misbehave.
import { appendFileSync, existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { register, tiny } from "#dist/load/tiny-method.js";

const MISDEEDS = {
  throw() {
    throw new Error("the method tripped");
  },
  hang() {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  },
  "exhaust memory"() {
    for (const hoard = []; ; ) hoard.push(new Array(100_000).fill(0.5));
  },
  "kill its worker": () => process.kill(process.pid, "SIGKILL"),
};

register({
  ...tiny,
  name: "staged",
  options: z.object({
    /** From this job on, each offers its point, writes its process id to `${gate}.waiting` and waits for `gate`. */
    from: z.int().default(0),
    gate: z.string().optional(),
    /** What job number `from` does instead of its work. */
    misdeed: z.string().optional(),
  }),
  async run(context, params, { from, gate, misdeed }) {
    if (misdeed && params.index === from) MISDEEDS[misdeed]();
    await tiny.run(context, params, { restMs: 0 });
    if (gate && params.index >= from && !existsSync(gate)) {
      appendFileSync(`${gate}.waiting`, `${process.pid}\n`);
      while (!existsSync(gate)) await sleep(20);
    }
    return null;
  },
});
