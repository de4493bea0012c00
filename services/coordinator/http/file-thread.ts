import { Piscina } from "piscina";
import { builtFile } from "../../../shared/base/built-file.ts";
import { InputError } from "../../../shared/base/input-error.ts";
import { threadsOf } from "../../adapters/thread-pool.ts";
import { HttpError } from "./api.ts";
import type { Answer, FileTasks } from "./file-tasks.ts";

const HEAP_MB = 2048;
const IDLE_MS = 60_000;
const TIMEOUT_MS = 120_000;
const MOST_WAITING = 64;

/** A thread for one of the file tasks. It is started on demand, and ended when it is idle or takes too long. */
export class FileThread<Name extends keyof FileTasks> {
  private readonly task: Name;
  private readonly pool = new Piscina({
    ...threadsOf(builtFile("services/coordinator/http/file-tasks.js")),
    minThreads: 0,
    maxThreads: 1,
    idleTimeout: IDLE_MS,
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    recordTiming: false,
  });
  private line: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  constructor(task: Name) {
    this.task = task;
    // A thread that dies in a task rejects that task.
    this.pool.on("error", () => {});
  }

  /** Calls wait in a line here and not in the pool, so that each has its whole time. */
  async run(input: Parameters<FileTasks[Name]>[0]): Promise<Awaited<ReturnType<FileTasks[Name]>>> {
    if (this.waiting >= MOST_WAITING) throw new HttpError(429, "the server is busy with other files; try again soon");
    this.waiting++;
    const turn = this.line.then(() => this.runNow(input));
    this.line = turn.catch(() => {}).finally(() => this.waiting--);
    const answer: Answer<Awaited<ReturnType<FileTasks[Name]>>> = await turn;
    if ("refusal" in answer) throw new InputError(answer.refusal);
    return answer.result;
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }

  private async runNow(input: unknown) {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    try {
      return await this.pool.run({ task: this.task, input }, { signal });
    } catch (error) {
      const isTooLarge = signal.aborted || (error as NodeJS.ErrnoException).code === "ERR_WORKER_OUT_OF_MEMORY";
      if (!isTooLarge) throw error;
      throw new InputError(
        `these files need more than the server's ${TIMEOUT_MS / 1000} s or ${HEAP_MB} MB; ` +
          '"axfront explore --server" and "axfront export --server" do this work on your machine',
      );
    }
  }
}
