import { yosys } from "../formats/yosys.ts";

export interface AbcResult {
  readonly log: string;
  /** The text of a file that the script wrote, or nothing. */
  text(name: string): string | undefined;
}

/** A command failed, or ABC crashed. */
export class AbcFailure extends Error {
  override readonly name = "AbcFailure";
}

/** The bundled ABC is reachable only through Yosys's `abc` pass, which wants a design to work on. */
const STAND_IN = ".model m\n.inputs a b\n.outputs y\n.names a b y\n11 1\n.end\n";

/**
 * Runs ABC commands, separated by semicolons, in a virtual folder that holds `files`; a script names them as `/NAME`.
 * Aliases such as `resyn2` are unknown, and no text of a user's may be put into it. Throws if a command fails.
 */
export async function runAbc(script: string, files: Record<string, string | Uint8Array> = {}): Promise<AbcResult> {
  const commands = `write_blif /kept.blif; ${script}; read_blif /kept.blif; write_blif /done.blif`;
  // Yosys takes a script as one word, with commas for spaces. ABC's own `source` crashes in WebAssembly.
  const word = commands.replace(/\s*;[\s;]*/g, ";").replace(/\s+/g, ",");
  const passes = `read_blif stand-in.blif; lut2mux; abc -lut 6 -script +${word}`;
  const result = await yosys(passes, { ...files, "stand-in.blif": STAND_IN }, "bare").catch((cause: unknown) => {
    const isCrash = cause instanceof WebAssembly.RuntimeError || cause instanceof RangeError;
    throw isCrash ? new AbcFailure(`ABC crashed: ${cause.message}`, { cause }) : cause;
  });
  const text = (name: string) => {
    const file = result.files[name];
    return file instanceof Uint8Array ? Buffer.from(file).toString() : undefined;
  };
  if (text("done.blif") === undefined) throw new AbcFailure(`ABC failed: ${result.log.trim().slice(-600)}`);
  return { log: result.log, text };
}
