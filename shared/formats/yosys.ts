import { Exit, runYosys, type Tree } from "@yowasp/yosys";

export interface YosysResult {
  readonly succeeded: boolean;
  /** The virtual folder after the run. */
  readonly files: Tree;
  readonly log: string;
}

let loading: Promise<unknown> | undefined;

/** Once, since runs that overlap would each compile the program. */
export function loadYosys(): Promise<unknown> {
  loading ??= Promise.resolve(runYosys());
  return loading;
}

/**
 * Runs the bundled Yosys, which holds ABC too, in a virtual folder: it sees `files` and nothing of the machine.
 * No text of a user's may be put into `script`. A run blocks its thread, and only ending the thread stops it.
 */
export async function yosys(script: string, files: Tree): Promise<YosysResult> {
  await loadYosys();
  const chunks: Buffer[] = [];
  const collect = (bytes: Uint8Array | null) => {
    if (bytes) chunks.push(Buffer.from(bytes));
  };
  const log = () => Buffer.concat(chunks).toString();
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
