// Loads the command and its threads from dist/bundle: a few CommonJS chunks, each with V8's bytecode beside it.
// Importing the same code as hundreds of ES modules takes several times as long, on every thread.
const { readFileSync }: typeof import("node:fs") = require("node:fs");
const { join }: typeof import("node:path") = require("node:path");
const { Script }: typeof import("node:vm") = require("node:vm");
const { crc32 }: typeof import("node:zlib") = require("node:zlib");

const FOLDER = join(__dirname, "../../bundle");
const CHECKSUM_BYTES = 4;

const RUNTIME = `${process.version} ${process.platform} ${process.arch}`;

/** V8 refuses bytecode of other flags, but would run what is damaged, of another source, or from another processor. */
const checksumOf = (source: Uint8Array, bytecode: Uint8Array) => crc32(bytecode, crc32(source, crc32(RUNTIME)));

function bytecodeOf(path: string, source: Buffer): Buffer | undefined {
  try {
    const bytes = readFileSync(`${path}.v8`);
    const bytecode = bytes.subarray(CHECKSUM_BYTES);
    return bytes.readUInt32LE() === checksumOf(source, bytecode) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

/** A chunk as a script that yields its function. Without sound bytecode it is compiled from its source. */
function compileChunk(path: string): import("node:vm").Script {
  const source = readFileSync(path);
  const wrapped = `(function (exports, require, module, __filename, importExternal) {${source}\n})`;
  return new Script(wrapped, { filename: path, cachedData: bytecodeOf(path, source) });
}

/** The content of the file `PATH.v8`. */
function bytecodeFile(path: string, script: import("node:vm").Script): Buffer {
  const bytecode = script.createCachedData();
  const checksum = Buffer.alloc(CHECKSUM_BYTES);
  checksum.writeUInt32LE(checksumOf(readFileSync(path), bytecode));
  return Buffer.concat([checksum, bytecode]);
}

const chunks = new Map<string, { exports: unknown }>();

function requireChunk(name: string): unknown {
  if (!name.startsWith("./")) return require(name);
  let chunk = chunks.get(name);
  if (!chunk) {
    chunk = { exports: {} };
    chunks.set(name, chunk);
    const path = join(FOLDER, name);
    compileChunk(path).runInThisContext()(chunk.exports, requireChunk, chunk, path, (id: string) => import(id));
  }
  return chunk.exports;
}

/** The exports of one of the entries that infra/build-bundle.js lists. */
function loadBundle<Exports>(entry: string): Exports {
  return requireChunk(`./${entry}.cjs`) as Exports;
}

const loader = { loadBundle, compileChunk, bytecodeFile };
export type BundleLoader = typeof loader;
module.exports = loader;
