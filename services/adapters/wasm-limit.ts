// A thread's resource limits cover only its JavaScript heap. These bound the WebAssembly memory beside it.
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const MIB = 2 ** 20;
const PAGE_BYTES = 65_536;
/** All that 32-bit WebAssembly can address. */
const MOST_PAGES = 65_536;
/** Yosys needs about 100 MiB to start. */
export const LEAST_WASM_MB = 256;

/** No single memory of this process can grow further. Yosys and ABC share one, and grow it from inside. */
export function limitEachWasmMemory(mb: number): void {
  setFlagsFromString(`--wasm-max-mem-pages=${Math.min((mb * MIB) / PAGE_BYTES, MOST_PAGES)}`);
}

/** On this thread, refuses a memory that would take the sum of all live ones over the limit. */
export function limitTotalWasmMemory(mb: number): void {
  const fits = (bytes: number) => getHeapStatistics().external_memory + bytes <= mb * MIB;
  WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
    construct(Memory, [descriptor]: [WebAssembly.MemoryDescriptor]) {
      const bytes = descriptor.initial * PAGE_BYTES;
      if (!fits(bytes)) collectGarbage();
      if (!fits(bytes)) throw new RangeError("it could not allocate memory for WebAssembly");
      return new Memory(descriptor);
    },
  });
}

function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  // The second collection waits until the first has freed its buffers.
  runInNewContext("gc(); gc()");
}

/** Yosys and ABC do not report a failed allocation: they trap. */
export function mayBeWasmLimit(error: unknown): error is Error {
  return error instanceof Error && /could not allocate memory|unreachable|out of bounds/.test(error.message);
}
