import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { setFlagsFromString } from "node:v8";
import { runProgram } from "./wasi/run-program.ts";
import { type SourceTree, type Tree, VirtualFolder } from "./wasi/virtual-folder.ts";

export interface YosysResult {
  readonly succeeded: boolean;
  /** The virtual folder after the run. */
  readonly files: Tree;
  readonly log: string;
}

/**
 * `slang` is a later release, with a front end for all of SystemVerilog. Only newer releases of Node can run it.
 * `bare` is the standard one without its `share` folder, which ABC does not need.
 */
export type YosysBuild = "standard" | "bare" | "slang";

/** A module whose one type takes an `exnref`, which the later release needs for its exceptions. */
const EXNREF_PROBE = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 5, 1, 0x60, 1, 0x69, 0);

export const canRunSlang = () => WebAssembly.validate(EXNREF_PROBE);

/**
 * By default V8 validates all of Yosys's functions, and optimises thousands that hardly run. A module keeps the flags
 * that it was compiled under. They are set back to the defaults, since V8 refuses cached bytecode under any others.
 */
const V8_FLAGS = {
  yosys: "--wasm-tiering-budget=100000000 --wasm-lazy-validation",
  defaults: "--wasm-tiering-budget=1800000 --no-wasm-lazy-validation",
};

/** Compiled on first use. Threads hand it to one another, so that a process compiles it once. */
export const compiledYosys: { module?: WebAssembly.Module } = {};

/**
 * The package exports only its own runner, which takes three times as long to start and cannot share its module. Its
 * version is pinned, so its files stay where they are.
 */
const packageFile = (name: string) =>
  new URL(name, pathToFileURL(createRequire(import.meta.url).resolve("@yowasp/yosys")));

function compile(): WebAssembly.Module {
  const bytes = readFileSync(packageFile("yosys.core.wasm"));
  setFlagsFromString(V8_FLAGS.yosys);
  try {
    return new WebAssembly.Module(bytes);
  } finally {
    setFlagsFromString(V8_FLAGS.defaults);
  }
}

let slang: Promise<typeof import("yosys-slang")> | undefined;

async function loadSlang() {
  const program = await import("yosys-slang");
  setFlagsFromString(V8_FLAGS.yosys);
  try {
    await program.runYosys(undefined, {}, { fetchProgress() {} });
    return program;
  } finally {
    setFlagsFromString(V8_FLAGS.defaults);
  }
}

const textOf = (log: Uint8Array) => stripVTControlCharacters(Buffer.from(log).toString());

/**
 * Runs the bundled Yosys, which holds ABC too, in a virtual folder: it sees `files` and nothing of the machine.
 * No text of a user's may be put into `script`. A run blocks its thread, and only ending the thread stops it.
 */
export async function yosys(script: string, files: Tree, build: YosysBuild = "standard"): Promise<YosysResult> {
  const args = ["-Q", "-T", "-p", script];
  if (build === "slang") return runSlang(args, files);
  const resources: { filesystem?: SourceTree } =
    build === "bare" ? {} : await import(packageFile("resources-yosys.js").href);
  const root = new VirtualFolder({ tmp: {}, ...files, ...resources.filesystem });
  compiledYosys.module ??= compile();
  const { status, log } = runProgram(compiledYosys.module, ["yowasp-yosys", ...args], root);
  root.entries.delete("share");
  return { succeeded: status === 0, files: root.toTree(), log: textOf(log) };
}

async function runSlang(args: string[], files: Tree): Promise<YosysResult> {
  slang ??= loadSlang();
  const { Exit, runYosys } = await slang;
  const chunks: Buffer[] = [];
  const collect = (bytes: Uint8Array | null) => {
    if (bytes) chunks.push(Buffer.from(bytes));
  };
  const log = () => textOf(Buffer.concat(chunks));
  try {
    const written = await runYosys(args, files, {
      stdout: collect,
      stderr: collect,
      decodeASCII: false,
    });
    return { succeeded: true, files: written ?? {}, log: log() };
  } catch (error) {
    if (error instanceof Exit) return { succeeded: false, files: error.files, log: log() };
    throw error;
  }
}
