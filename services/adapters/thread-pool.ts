import { totalmem } from "node:os";
import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { Piscina } from "piscina";
import { builtFile } from "../../shared/base/built-file.ts";
import { clamp } from "../../shared/base/numbers.ts";
import { compiledYosys } from "../../shared/formats/yosys.ts";
import { newStopFlag, raiseStopFlag } from "../../shared/methods/job-clock.ts";
import type { Runner, Task } from "../../shared/study/jobs/task.ts";
import { LEAST_WASM_MB, limitEachWasmMemory, mayBeWasmLimit } from "./wasm-limit.ts";

const HEAP_MB = { least: 1024, most: 4096 };
/** What a search that was told to stop gets, to certify its best netlist. A coordinator waits 3 s for it. */
const WIND_UP_MS = 1500;

/** What a thread's entry is called with. It posts the job's outputs to `port`, and Yosys if it had to compile that. */
export interface ThreadTask {
  readonly task: Task;
  readonly stopFlag: Int32Array;
  readonly port: MessagePort;
  readonly yosys?: WebAssembly.Module;
}

export interface ThreadPoolOptions {
  readonly threads: number;
  /** The heap of each thread. By default an equal part of the memory, from 1 to 4 GB. */
  readonly heapMb?: number;
  /**
   * Gives each thread as much WebAssembly memory as heap, and no more. A part of this limit holds for the whole process,
   * so only a service sets it, and not a program that uses the library.
   */
  readonly limitsWasm?: boolean;
  /** The module that runs a task on a thread. */
  readonly entry?: string;
}

function defaultHeapMb(threads: number, limitsWasm = false): number {
  const bytes = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  const threadMb = bytes / 2 ** 20 / threads;
  return Math.round(clamp((limitsWasm ? 0.45 : 0.75) * threadMb, HEAP_MB.least, HEAP_MB.most));
}

/** Piscina's options for threads that run the default export of a module, or of an entry of the bundle. */
export const threadsOf = (entry: string, wasmMb?: number) => ({
  filename: builtFile("services/adapters/thread-loader.cjs"),
  workerData: { entry, wasmMb },
});

/** Runs jobs on threads. A job that is ended, or runs out of memory, takes only its own thread with it. */
export class ThreadPool {
  private readonly pool: Piscina;
  private readonly heapMb: number;
  private readonly wasmMb: number | undefined;

  constructor({ threads, limitsWasm, heapMb = defaultHeapMb(threads, limitsWasm), entry }: ThreadPoolOptions) {
    this.heapMb = heapMb;
    this.wasmMb = limitsWasm ? Math.max(heapMb, LEAST_WASM_MB) : undefined;
    if (this.wasmMb) limitEachWasmMemory(this.wasmMb);
    this.pool = new Piscina({
      ...threadsOf(entry ?? "thread", this.wasmMb),
      minThreads: threads,
      maxThreads: threads,
      resourceLimits: { maxOldGenerationSizeMb: heapMb },
      recordTiming: false,
    });
    // A thread that dies between jobs is replaced, and one that dies in a job rejects that job.
    this.pool.on("error", () => {});
  }

  readonly run: Runner = async (task, onOutput, end) => {
    const { port1: inbox, port2: port } = new MessageChannel();
    const stopFlag = newStopFlag();
    const kill = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const stop = () => {
      if (raiseStopFlag(stopFlag)) timer = setTimeout(() => kill.abort(), WIND_UP_MS);
      else kill.abort();
    };
    end.addEventListener("abort", stop);
    try {
      end.throwIfAborted();
      const message: ThreadTask = { task, stopFlag, port, yosys: compiledYosys.module };
      const report = await this.pool.run(message, { transferList: [port], signal: kill.signal });
      end.throwIfAborted();
      return report;
    } catch (error) {
      if (this.wasmMb && mayBeWasmLimit(error)) {
        throw new Error(`${error.message} (a job has ${this.wasmMb} MB of WebAssembly memory, set by --job-memory)`);
      }
      const isOutOfMemory = (error as NodeJS.ErrnoException)?.code === "ERR_WORKER_OUT_OF_MEMORY";
      throw isOutOfMemory ? new Error(`it needed more than its thread's ${this.heapMb} MB of memory`) : error;
    } finally {
      end.removeEventListener("abort", stop);
      clearTimeout(timer);
      for (let mail = receiveMessageOnPort(inbox); mail; mail = receiveMessageOnPort(inbox)) {
        if (mail.message instanceof WebAssembly.Module) compiledYosys.module ??= mail.message;
        else onOutput(mail.message);
      }
      inbox.close();
    }
  };

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
