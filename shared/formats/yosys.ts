import { stripVTControlCharacters } from "node:util";
import { setFlagsFromString } from "node:v8";
import type { Tree } from "@yowasp/yosys";

export interface YosysResult {
  readonly succeeded: boolean;
  /** The virtual folder after the run. */
  readonly files: Tree;
  readonly log: string;
}

/** `slang` is a later release, with a front end for all of SystemVerilog. Only newer releases of Node can run it. */
export type YosysBuild = "standard" | "slang";

type Program = Pick<typeof import("@yowasp/yosys"), "Exit" | "runYosys">;

/** A module whose one type takes an `exnref`, which the later release needs for its exceptions. */
const EXNREF_PROBE = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 5, 1, 0x60, 1, 0x69, 0);

export const canRunSlang = () => WebAssembly.validate(EXNREF_PROBE);

const programs: { [Build in YosysBuild]?: Promise<Program> } = {};

/** How much of a function runs before V8 optimises it. */
const TIERING_BUDGET = { yosys: 100_000_000, standard: 1_800_000 };

/**
 * By default V8 optimises thousands of Yosys's functions that hardly run, which takes a sixth of a short command. A module
 * keeps the budget that it was compiled under. The flag is set back, since V8 refuses cached code under changed flags.
 */
async function withLateTiering(compile: () => unknown): Promise<void> {
  setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGET.yosys}`);
  try {
    await compile();
  } finally {
    setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGET.standard}`);
  }
}

/** Once, since runs that overlap would each compile the program. */
export function loadYosys(build: YosysBuild = "standard"): Promise<Program> {
  programs[build] ??= (async () => {
    if (build === "standard") {
      const program = await import("@yowasp/yosys");
      await withLateTiering(program.runYosys);
      return program;
    }
    const program = await import("yosys-slang");
    await withLateTiering(() => program.runYosys(undefined, {}, { fetchProgress() {} }));
    return program;
  })();
  return programs[build];
}

/**
 * Runs the bundled Yosys, which holds ABC too, in a virtual folder: it sees `files` and nothing of the machine.
 * No text of a user's may be put into `script`. A run blocks its thread, and only ending the thread stops it.
 */
export async function yosys(script: string, files: Tree, build: YosysBuild = "standard"): Promise<YosysResult> {
  const { Exit, runYosys } = await loadYosys(build);
  const chunks: Buffer[] = [];
  const collect = (bytes: Uint8Array | null) => {
    if (bytes) chunks.push(Buffer.from(bytes));
  };
  const log = () => stripVTControlCharacters(Buffer.concat(chunks).toString());
  try {
    const written = await runYosys(["-Q", "-T", "-p", script], files, {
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
