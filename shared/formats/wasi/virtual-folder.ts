// The files that a WebAssembly program sees.
import { readFileSync } from "node:fs";
import { posix } from "node:path";

/** Names and their contents. A URL is a file of the package that holds the program, read when it is first opened. */
export interface SourceTree {
  readonly [name: string]: string | Uint8Array | URL | SourceTree;
}

export interface Tree {
  [name: string]: string | Uint8Array | Tree;
}

export class VirtualFile {
  private source: string | Uint8Array | URL;
  /** Once it is written to: its bytes, with room to grow. */
  private buffer: Uint8Array | undefined;

  constructor(source: string | Uint8Array | URL = "") {
    this.source = source;
  }

  get bytes(): Uint8Array {
    if (typeof this.source === "string") this.source = Buffer.from(this.source);
    if (this.source instanceof URL) this.source = readFileSync(this.source);
    return this.source;
  }

  write(bytes: Uint8Array, position: number): void {
    const size = Math.max(this.bytes.length, position + bytes.length);
    if (!this.buffer || size > this.buffer.length) {
      this.buffer = new Uint8Array(2 * size);
      this.buffer.set(this.bytes);
    }
    this.buffer.set(bytes, position);
    this.source = this.buffer.subarray(0, size);
  }

  truncate(): void {
    this.source = "";
    this.buffer = undefined;
  }
}

export class VirtualFolder {
  readonly entries = new Map<string, VirtualFile | VirtualFolder>();

  constructor(tree: SourceTree = {}) {
    for (const [name, entry] of Object.entries(tree)) {
      const isFile = typeof entry === "string" || entry instanceof Uint8Array || entry instanceof URL;
      this.entries.set(name, isFile ? new VirtualFile(entry) : new VirtualFolder(entry));
    }
  }

  /** The entry at a path, and the folder that holds it or could. `..` never leads above this folder. */
  locate(path: string): { name: string; parent?: VirtualFolder; entry?: VirtualFile | VirtualFolder } {
    const names = posix.resolve("/", path).split("/").filter(Boolean);
    let parent: VirtualFolder | undefined;
    let entry: VirtualFile | VirtualFolder | undefined = this;
    for (const name of names) {
      parent = entry instanceof VirtualFolder ? entry : undefined;
      entry = parent?.entries.get(name);
    }
    return { name: names.at(-1) ?? "", parent, entry };
  }

  toTree(): Tree {
    return Object.fromEntries(
      [...this.entries].map(([name, entry]) => [name, entry instanceof VirtualFile ? entry.bytes : entry.toTree()]),
    );
  }
}
