// The library's options and results, written out so that an editor shows them as they are documented.
import type { Circuit } from "../../shared/circuit/circuit.ts";
import type { BlockModule } from "../../shared/clocked/block-module.ts";
import type { MetricFigures } from "../../shared/error/figures.ts";
import type { Certificate, Guarantee, PointMetric } from "../../shared/error/metrics.ts";
import type { CostDetails } from "../../shared/mapping/cost-details.ts";
import type { Costs } from "../../shared/mapping/costs.ts";

/** A number, or a text such as `"1%"`. */
export type Limit = number | string;

type AnyCase<Name extends string> = Name | Uppercase<Name>;
/** A metric, by our name or by the field's. Any letter case will do. */
export type MetricName = AnyCase<PointMetric | "ep" | "mhd" | "nmhd" | "mae" | "nmae" | "mre" | "maxed">;

/** A circuit that was read, a path, a list of paths, or `"gen:NAME"`. */
export type CircuitSource = Circuit | string | readonly string[];

export interface CommonOptions {
  /** `"lut2"` to `"lut6"`, or the files of a genlib or Liberty library. By default the built-in cells. */
  target?: string | readonly string[];
  /** Gets the remarks and warnings that the command would print. */
  onNote?: (note: string) => void;
}

export interface VerilogOptions {
  /** The top module, where the files hold several. */
  top?: string;
  /** Values for its parameters, such as `{ WIDTH: 8 }`. */
  parameters?: Record<string, string | number>;
  /** Macros, as if each were defined before the first file. */
  defines?: Record<string, string | number>;
  /** Where `include` and `$readmem` look. */
  includeFolders?: readonly string[];
  /** Lists of files, as simulators take them. */
  fileLists?: readonly string[];
  /** Instances or modules. A study then changes these blocks alone. */
  only?: readonly string[];
}

export interface ReadOptions extends CommonOptions, VerilogOptions {
  /** For a circuit that is to be measured against another: keeps register bits that are constant or unread. */
  keepRegisters?: boolean;
}

export interface ErrorOptions {
  /** `"uniform"` (the default), `"gaussian"`, `"exponential"`, `"bimodal"`, or a file of vectors or histograms. */
  inputs?: string;
  /** Of the bare numbers in that file. */
  radix?: "bin" | "dec" | "hex";
  /** The signal at which a VCD file is sampled, or `"none"` for every change. */
  vcdClock?: string;
  /** The circuit's instance in a VCD file, such as `"tb.dut"`. */
  vcdScope?: string;
  /** The outputs as numbers: `"auto"` (the default), `"single"`, or ports such as `"sum,cout"`. */
  words?: string;
  /** Reads words as two's complement. */
  signed?: boolean;
  /** For sums that are meant to wrap: measures the shorter way round. */
  modular?: boolean;
  /** Of sampled bounds. By default 0.95. */
  confidence?: Limit;
  /** With registers: the error is that of the ports, over runs of this many cycles from reset. */
  cycles?: number;
  /** Such as `"rst_n=0"` or `"none"`, where the reset cannot be told from the design. */
  reset?: string;
}

export interface MeasureOptions extends CommonOptions, ErrorOptions {
  /** Of the sample. */
  seed?: number;
}

/** A figure for each metric: `er`, `nhd`, `med`, `nmed`, `mred`, `mse`, `bias` and `wce`. */
export interface Measures extends Readonly<Record<PointMetric, number>> {
  /** Whether every figure is exact. If not, see `guarantees`. */
  readonly isExact: boolean;
  /** How many were simulated. */
  readonly vectors: number;
  /** What stands behind each figure and its bound. A bound whose guarantee is `none` is only an estimate. */
  readonly guarantees: Readonly<Record<PointMetric, Guarantee>>;
  /** On the means, at the confidence asked for. Empty when the figures are exact. */
  readonly upperBounds: Readonly<Partial<Record<PointMetric, number>>>;
}

export interface Progress {
  readonly elapsedSeconds: number;
  /** Those that have finished. */
  readonly jobs: number;
  /** On the front. */
  readonly points: number;
  /** Of the point of least cost so far. */
  readonly best?: Costs;
}

export interface StoreOptions {
  /** The file that keeps studies. */
  store?: string;
  /** The URL of an `axfront serve`, in place of `store`. */
  server?: string;
  /** That server's bearer token. */
  token?: string;
  /** Jobs to run at once on this machine. By default, one for each core. */
  threads?: number;
}

export interface BudgetOptions {
  /** The time to spend. */
  seconds?: number;
  /** A number of jobs in place of a time. On one thread, the front is then repeatable. */
  jobs?: number;
}

export interface RunOptions {
  /** Stops the study, which then resolves to what it has found. */
  signal?: AbortSignal;
  /** Called twice a second. */
  onProgress?: (progress: Progress) => void;
  /** Gets the remarks and warnings that the command would print. */
  onNote?: (note: string) => void;
}

/** What a study is about. Each is the flag of `axfront explore` with the same name. */
export interface StudyOptions extends CommonOptions, VerilogOptions, ErrorOptions, BudgetOptions {
  /** How error is measured. */
  metric: MetricName;
  /** The limit on it, such as `100` or `"1%"`. */
  maxError: Limit;
  /** Also limits the size of the mean signed error. */
  maxBias?: Limit;
  /** Also limits the variance of the error. */
  maxVariance?: Limit;
  /** Also limits the worst-case error, by proof. */
  maxWce?: Limit;
  /** In the target's unit, or a multiple of the exact circuit's such as `"1.0x"`. */
  maxDelay?: number | string;
  /** Outputs that must never err, such as `"valid,y[15:12]"`. */
  keepExact?: string;
  /** Keeps only points whose error is proved, or bounded for any circuit. */
  guaranteed?: boolean;
  /** The share of recorded vectors that the search never sees. By default 20%. */
  holdOut?: Limit;
  /** Patterns of cells to leave out, such as `["*xp*"]`. */
  dontUse?: readonly string[];
  /** Spreads the effort up to the limit (the default), or spends it all there. */
  goal?: "front" | "bound";
  /** By default area. */
  minimize?: "area" | "delay" | "power";
  /** Whether `power` counts glitches. By default it does not. */
  powerModel?: "zero-delay" | "glitch";
  /** By default all that suit the study. */
  methods?: string[];
  /** Options of methods, such as `{ anneal: { temperature: 2 } }`. */
  set?: Record<string, Record<string, unknown>>;
  /** Of all random choices. By default 1. */
  seed?: number;
  /** By default the circuit's name and a number. */
  name?: string;
  /** After the search, sweeps the front over supply voltages. The options below need it. */
  voltage?: boolean;
  /** In °C. By default 25. */
  ambient?: number | readonly number[];
  /** From junction to ambient, in °C/W. By default 12. */
  thetaJa?: number | readonly number[];
  /** The period in ns. By default the worst-case delay at nominal voltage. */
  clock?: number;
  /** A device model's JSON file. */
  device?: string;
  /** Liberty files of the target's cells at other corners. */
  corners?: readonly string[];
  /** How many points of the front are swept. By default 12. */
  sweepPoints?: number;
}

export interface ExploreOptions extends StudyOptions, StoreOptions, RunOptions {
  /** A folder for the front, its netlists and a report. */
  out?: string;
}

/** Where a point of a voltage sweep has its figures. They come from a model. */
export interface Operating {
  readonly mode: "nominal" | "power" | "energy" | "overscale";
  /** In volts. */
  readonly vcore: number;
  readonly ambientC: number;
  readonly thetaJa: number;
  readonly junctionC: number;
  /** The period in ns. */
  readonly clock: number;
  /** In watts. */
  readonly power: number;
  /** In joules per cycle. */
  readonly energy: number;
}

export interface NetlistOptions {
  /** In place of the exact circuit's name. */
  module?: string;
}

export type TableFormat = "csv" | "npy" | "bin" | "adapt";

/** A point of a study, with its netlist. Its costs are in the target's units. */
export interface Design extends Costs, CostDetails {
  readonly id: string;
  /** The estimate of the study's metric. */
  readonly error: number;
  readonly certificate: Certificate;
  /** One for each of `maxBias`, `maxVariance` and `maxWce` that was given. */
  readonly furtherCertificates: readonly Certificate[];
  /** Each metric with its guarantee, such as `metrics.wce`. Of a very large circuit, all come only with `measure: true`. */
  readonly metrics: MetricFigures;
  /** What found it. */
  readonly method: string;
  /** Only on a point of a voltage sweep. */
  readonly operating?: Operating;
  /**
   * For passing to `measure` or `explore`.
   * @example await measure("gen:mul8", best.circuit(), { inputs: "gaussian" });
   */
  circuit(): Circuit;
  /** @example writeFileSync("best.blif", best.blif()); */
  blif(options?: NetlistOptions): string;
  /** @example writeFileSync("mul8_small.v", best.verilog({ module: "mul8_small" })); */
  verilog(options?: NetlistOptions): string;
  /**
   * The bytes of a file with its result for every input. By default CSV.
   * @example writeFileSync("lut.npy", best.lookupTable("npy"));
   */
  lookupTable(format?: TableFormat): Uint8Array;
  /**
   * With `only`, each block as a module to compile with the rest of the design.
   * @example for (const { name, verilog } of best.blocks()) writeFileSync(`${name}.v`, verilog);
   */
  blocks(): readonly BlockModule[];
}

export interface Exploration {
  /** Its name in the store. */
  readonly study: string;
  /** The exact circuit as it was first mapped. */
  readonly baseline: Design;
  /** The best exact circuit that the study knows, against which savings are stated. */
  readonly exact: Design;
  /** The front, by its first objective: as a rule, by rising error. */
  readonly points: readonly Design[];
  /** The point of least cost. Absent only if none is within the limits. */
  readonly best?: Design;
  /** After a voltage sweep: its points on the front of error and power. */
  readonly voltage?: readonly Design[];
  /** What to know before relying on these points. */
  readonly cautions?: readonly string[];
}

/** Chooses among all stored points. A ceiling on error or on a metric is held against an upper bound. */
export interface FrontOptions {
  /** From `"error"`, `"area"`, `"delay"`, `"power"` and the metrics. By default, error and what the study minimises. */
  objectives?: readonly string[];
  /** On the study's own metric. */
  maxError?: Limit;
  maxArea?: number;
  /** In the target's unit, or a multiple of the exact circuit's such as `"1.0x"`. */
  maxDelay?: number | string;
  maxPower?: number;
  maxEr?: Limit;
  maxNhd?: Limit;
  maxMed?: Limit;
  maxNmed?: Limit;
  maxMred?: Limit;
  maxMse?: Limit;
  /** On its size. */
  maxBias?: Limit;
  /** A point passes only with a proof. */
  maxWce?: Limit;
  /** Gives every point all its metrics, however long that takes. */
  measure?: boolean;
  /** Only a voltage sweep's points of this kind. */
  mode?: Operating["mode"];
  /** Only a voltage sweep's points at this ambient, in °C. */
  ambient?: number;
  /** Only a voltage sweep's points at this thermal resistance. */
  thetaJa?: number;
  /** Gets each of the result's `cautions`. */
  onNote?: (note: string) => void;
}

export interface ExportOptions extends FrontOptions, NetlistOptions {
  /** Also writes a self-checking testbench of the best point. */
  testbench?: boolean;
  /** Also writes a C header of it. */
  cModel?: boolean;
  /** Also writes its table, in this format. */
  lookupTable?: TableFormat;
}

export interface StudyInfo {
  readonly name: string;
  readonly note?: string;
  readonly state: "running" | "paused" | "finished" | "cancelled" | "failed" | "waiting" | "interrupted";
  /** The name of its top module. */
  readonly circuit: string;
  readonly target: string;
  readonly metric: PointMetric;
  readonly maxError: number;
  readonly createdAt: Date;
  readonly elapsedSeconds: number;
  /** Those that have finished. */
  readonly jobs: number;
  /** On the front. */
  readonly points: number;
  readonly baseline?: Costs;
  readonly exact?: Costs;
  readonly best?: Costs;
}

/** The studies of a store or a server. */
export interface Studies {
  /**
   * The oldest first.
   * @example for (const { name, state } of await studies.list()) console.log(name, state);
   */
  list(): Promise<StudyInfo[]>;
  /**
   * The points that no other beats, among all stored points within the ceilings.
   * @example const { best } = await studies.front("mul8-1", { maxWce: 1000, maxMred: "50%" });
   */
  front(study: string, options?: FrontOptions): Promise<Exploration>;
  /**
   * Any point, dominated ones too.
   * @example const exact = await studies.point("mul8-1", "p0-1");
   */
  point(study: string, id: string): Promise<Design>;
  /**
   * Writes a front with its netlists and report, as `axfront export` does.
   * @example await studies.export("mul8-1", "results", { maxWce: 1000, module: "mul8_small" });
   */
  export(study: string, folder: string, options?: ExportOptions): Promise<void>;
  /**
   * Spends the rest of a study's budget, with `seconds` or `jobs` added.
   * @example const { best } = await studies.resume("mul8-1", { jobs: 1 });
   */
  resume(study: string, options?: BudgetOptions & RunOptions): Promise<Exploration>;
  /**
   * Leaves a new study to the server, as `--detach` does, and resolves to its name.
   * @example const name = await studies.submit("gen:mul8", { metric: "med", maxError: 100, seconds: 3600 });
   */
  submit(circuit: CircuitSource, options: StudyOptions): Promise<string>;
  /**
   * An empty text removes the note.
   * @example await studies.setNote("mul8-1", "p3-1 goes into the filter");
   */
  setNote(study: string, note: string): Promise<void>;
  /**
   * Of a study that is not running.
   * @example await studies.rename("mul8-1", "mul8 for the filter");
   */
  rename(study: string, name: string): Promise<void>;
  /**
   * Designs that were read stay usable.
   * @example await studies.close();
   */
  close(): Promise<void>;
}
