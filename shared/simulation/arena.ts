import { readFileSync } from "node:fs";
import { builtFile } from "../base/built-file.ts";

const PAGE_BYTES = 65_536;
const CACHE_LINE_BYTES = 64;
/** Addresses stay below 2^31, so that they are plain integers on both sides. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;

const compiled = new Map<string, WebAssembly.Module>();

/** V8 keeps one copy of the machine code for all threads that compile the same bytes. */
export function compileKernels(folder: string): WebAssembly.Module {
  const module = compiled.get(folder) ?? new WebAssembly.Module(readFileSync(builtFile(`wasm/${folder}.wasm`)));
  compiled.set(folder, module);
  return module;
}

/**
 * WebAssembly memory of a fixed size, handed out in zeroed pieces. It never grows, so views of it stay valid; pages
 * that are never touched cost nothing. Kernels keep no static data, and several modules can work on one arena.
 */
export class Arena {
  private readonly memory: WebAssembly.Memory;
  /** Address 0 stays free to mean "none". */
  private next = CACHE_LINE_BYTES;

  constructor(bytes: number) {
    if (bytes > MAX_BYTES) throw new RangeError(`simulation needs ${bytes} bytes, more than WebAssembly can address`);
    const pages = Math.ceil(bytes / PAGE_BYTES) + 1;
    this.memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  }

  get buffer(): ArrayBuffer {
    return this.memory.buffer;
  }

  /** Returns the address, which starts a cache line. */
  allocate(bytes: number): number {
    const address = this.next;
    this.next += Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    if (this.next > this.buffer.byteLength) throw new RangeError("the arena is full");
    return address;
  }

  /** A new array; its address is its `byteOffset`. */
  int32s(length: number): Int32Array {
    return new Int32Array(this.buffer, this.allocate(4 * length), length);
  }

  float32s(length: number): Float32Array {
    return new Float32Array(this.buffer, this.allocate(4 * length), length);
  }

  float64s(length: number): Float64Array {
    return new Float64Array(this.buffer, this.allocate(8 * length), length);
  }

  /** The functions of `<folder>/kernels/index.ts`, working on this memory. */
  kernels<Exports>(folder: string): Exports {
    return new WebAssembly.Instance(compileKernels(folder), { env: { memory: this.memory } }).exports as Exports;
  }
}
