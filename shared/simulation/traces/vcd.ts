// Recorded inputs from a simulator's value change dump.
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../base/input-error.ts";
import { portBitNames, type Shell, type Word } from "../../circuit/circuit.ts";
import { listed, quote } from "../../formats/reader.ts";
import { CLOCK_NAME, namesOf, type TraceInputs } from "./columns.ts";
import { Recorder, type Trace, type TraceOptions } from "./trace.ts";
import { VcdFile, type VcdVariable } from "./vcd-syntax.ts";

/** A scope, and the variables in it that are the circuit's input ports. */
interface Instance {
  readonly path: string;
  readonly probes: readonly { readonly word: Word; readonly code: string }[];
  readonly outputCount: number;
}

interface Clock {
  readonly name: string;
  readonly code: string;
  readonly edge: "rising" | "falling";
}

/** More scopes that fit than this are not compared, but left to the user to choose from. */
const MAX_COMPARED_SCOPES = 4;

export function readVcd(text: string, file: string, shell: Shell, inputs: TraceInputs, options: TraceOptions): Trace {
  const dump = new VcdFile(text, file);
  const instances = findInstances(dump, file, shell, inputs, options.vcdScope);
  const ambiguous = () => {
    const paths = listed(instances.map(({ path }) => path));
    return new InputError(`the circuit may be any of ${paths}; choose one with --vcd-scope`, { file });
  };
  if (instances.length > MAX_COMPARED_SCOPES) throw ambiguous();
  // A test bench and its instance of the circuit usually hold the same signals.
  const [trace, ...others] = instances.map((instance) =>
    sample(dump, file, instance, findClock(dump, file, instance.path, shell, options.vcdClock), inputs),
  );
  const dataOf = ({ rows, count }: Trace) => [count, inputs.data.map((word) => word.bits.map((input) => rows[input]))];
  if (others.some((other) => !isDeepStrictEqual(dataOf(other), dataOf(trace)))) throw ambiguous();
  return trace;
}

/** The scopes that hold every data input, and of those the ones with most of the other ports. */
function findInstances(dump: VcdFile, file: string, shell: Shell, inputs: TraceInputs, asked?: string): Instance[] {
  const wanted = asked?.replaceAll("/", ".").replace(/^\./, "");
  const scopes = [...dump.scopes].filter(([path]) => wanted === undefined || `.${path}`.endsWith(`.${wanted}`));
  if (scopes.length === 0) {
    const cause =
      asked === undefined
        ? "the file declares no signals"
        : `there is no scope ${quote(asked)}; found ${listed([...dump.scopes.keys()])}`;
    throw new InputError(cause, { file });
  }
  const portBitCount = portBitNames(shell, "input").length;
  const outputs = new Set(shell.ports.flatMap((port) => (port.direction === "output" ? port.name.toLowerCase() : [])));
  const instances = scopes.map(([path, variables]) => {
    const covered = new Set<number>();
    const probes = variables.flatMap(({ name, code, width }) => {
      const word = inputs.wordNamed(name);
      if (word?.bits.length !== width || word.bits.some((input) => input >= portBitCount || covered.has(input)))
        return [];
      for (const input of word.bits) covered.add(input);
      return { word, code };
    });
    const outputCount = new Set(variables.map(({ name }) => name.toLowerCase()).filter((name) => outputs.has(name)))
      .size;
    return { path, probes, outputCount, lacking: inputs.lacking(probes.map(({ word }) => word)) };
  });
  const whole = instances.filter(({ lacking, probes }) => lacking.length === 0 && probes.length > 0);
  if (whole.length === 0) {
    const { path, lacking } = instances.reduce((best, one) => (one.lacking.length < best.lacking.length ? one : best));
    const names = namesOf(
      (lacking.length > 0 ? lacking : inputs.words).map((word) => ({
        ...word,
        name: `${word.name} (${word.bits.length} bits)`,
      })),
    );
    throw new InputError(`no scope holds all inputs: ${quote(path)} lacks ${names}; dump the circuit's instance`, {
      file,
    });
  }
  const score = ({ probes, outputCount }: Instance) => probes.flatMap(({ word }) => word.bits).length + outputCount;
  const best = whole.reduce((most, instance) => Math.max(most, score(instance)), 0);
  return whole.filter((instance) => score(instance) === best);
}

/** The one asked for, else the registers' own, else a signal named like a clock: in the scope, or the nearest above. */
function findClock(dump: VcdFile, file: string, path: string, shell: Shell, asked?: string): Clock | undefined {
  if (asked === "none") return undefined;
  const own = shell.registers.find((register) => register.clock)?.clock;
  const wanted = asked ?? (own && portBitNames(shell, "input")[own.input]);
  const levels = path.split(".");
  const upwards = levels.map((_, up) => levels.slice(0, levels.length - up).join("."));
  const find = (paths: readonly string[], fits: (variable: VcdVariable, path: string) => boolean) =>
    paths.flatMap((at) => dump.scopes.get(at)?.filter((one) => one.width === 1 && fits(one, at)) ?? []).at(0);
  const named = find(asked ? [...upwards, ...dump.scopes.keys()] : upwards, ({ name }, at) =>
    `.${at}.${name}`.toLowerCase().endsWith(`.${wanted?.toLowerCase() ?? " "}`),
  );
  if (asked && !named) throw new InputError(`there is no one-bit signal ${quote(asked)} to sample at`, { file });
  const variable =
    named ?? find([...upwards, ""], ({ name }) => CLOCK_NAME.test(name) || /_(clk|clock)$|^clk_/i.test(name));
  if (variable) return { ...variable, edge: own?.edge ?? "rising" };
  if (shell.registers.length === 0) return undefined;
  throw new InputError("the circuit has registers, but the file has no clock; name it with --vcd-clock", { file });
}

/** Takes the inputs as they stood just before each clock edge or, with no clock, each time that they have changed. */
function sample(
  dump: VcdFile,
  file: string,
  { path, probes }: Instance,
  clock: Clock | undefined,
  inputs: TraceInputs,
): Trace {
  const recorder = new Recorder(
    probes.map(({ word }) => word),
    inputs.bits.length,
    file,
  );
  const widths = new Map(probes.map(({ code, word }) => [code, word.bits.length]));
  if (clock) widths.set(clock.code, 1);
  const settled = new Map([...widths.keys()].map((code) => [code, "x"]));
  const changes = new Map<string, string>();
  let unknown = 0;
  const take = () => {
    const values = probes.map(({ code }) => settled.get(code) as string);
    if (values.some((digits) => /[^01]/.test(digits))) {
      unknown++;
      return;
    }
    recorder.addVector();
    for (const [at, { word }] of probes.entries()) recorder.set(word, values[at]);
  };
  const [before, after] = clock?.edge === "falling" ? "10" : "01";
  dump.replay({
    onChange(code, written) {
      const width = widths.get(code);
      if (width === undefined) return;
      // VHDL's weak levels count as strong ones.
      const digits = written
        .replaceAll("l", "0")
        .replaceAll("h", "1")
        .replace(/^0+(?=.)/, "");
      if (digits.length > width || !/^[01xzuw-]+$/.test(digits))
        throw dump.fault(`${quote(written)} is not a value of ${width} bits`);
      changes.set(code, digits);
    },
    onSettled() {
      if (clock && settled.get(clock.code) === before && changes.get(clock.code) === after) take();
      const hasChanged = [...changes].some(([code, digits]) => settled.get(code) !== digits);
      for (const [code, digits] of changes) settled.set(code, digits);
      changes.clear();
      if (!clock && hasChanged) take();
    },
  });
  const when = clock ? `at each ${clock.edge} edge of ${clock.name}` : "at each change";
  if (recorder.count === 0) {
    const cause =
      unknown > 0 || !clock
        ? `some input is unknown (x or z) ${when}`
        : `${clock.name} has no ${clock.edge} edge; give --vcd-clock none to take every change`;
    throw new InputError(`the file holds no vectors: ${cause}`, { file });
  }
  const leftOut = `${file}: ${unknown} of ${unknown + recorder.count} vectors are left out, as an input is x or z in them`;
  return recorder.finish(`${path || "the top scope"}, ${when}`, unknown > 0 ? [leftOut] : []);
}
