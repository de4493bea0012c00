import { Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import { formatNumber } from "../../../shared/base/table.ts";
import {
  type CheckpointAction,
  checkTaskCount,
  planCheckpoints,
  simulateCheckpoints,
  timeWithDiskOnly,
} from "../../../shared/planning/checkpoints.ts";
import {
  type Detector,
  MAX_DETECTOR_TYPES,
  overheadOf,
  patternOf,
  planPattern,
  simulatePattern,
} from "../../../shared/planning/patterns.ts";
import { examples, printFields, printJson, printLine, printTable } from "../output.ts";
import { parseCount, parseLimit, parseList, parseSeconds } from "../values.ts";
import {
  addPlanOptions,
  countedIn,
  describeAlternative,
  describeSimulation,
  type PlanFlags,
  percent,
  samplingOf,
} from "./plan-simulation.ts";

interface Flags extends PlanFlags {
  readonly work?: readonly number[];
  readonly tasks?: number;
  readonly errorEvery?: number;
  readonly crashEvery?: number;
  readonly checkpoint: number;
  readonly recovery?: number;
  readonly verify?: number;
  readonly disk?: number;
  readonly diskRecovery?: number;
  readonly singleLevel?: boolean;
  readonly detector?: readonly Detector[];
}

const ACTIONS: Record<CheckpointAction, string> = {
  none: "nothing",
  partial: "run the detector",
  verify: "verify",
  memory: "verify, checkpoint in memory",
  disk: "verify, checkpoint in memory and on disk",
};

/** A time that may be 0. */
const parseCost = (text: string) => (/^0+(\.0*)?s?$/.test(text.trim()) ? 0 : parseTime(text));
/** Bare seconds may have an exponent, as in 2e-6. */
const parseTime = (text: string) => (Number(text) > 0 && Number(text) < 1e100 ? Number(text) : parseSeconds(text));

function parseDetector(text: string, earlier: readonly Detector[] = []): Detector[] {
  const [cost, ...shares] = parseList(text);
  const [recall, precision = 1] = shares.map(parseLimit);
  if (shares.length > 2 || !(recall <= 1 && precision > 0 && precision <= 1)) {
    throw new InvalidArgumentError(
      "Expected a time, a recall from 0 to 1 and perhaps a precision above 0, up to 1: 3s,0.8.",
    );
  }
  if (earlier.length === MAX_DETECTOR_TYPES) throw new InvalidArgumentError(`Give at most ${MAX_DETECTOR_TYPES}.`);
  return [...earlier, { cost: parseTime(cost), recall, precision }];
}

export const checkpointsCommand = new Command("checkpoints")
  .description("place checkpoints, verifications and detectors along a chain of tasks, or in a repeating pattern")
  .option("--error-every <t>", "the mean time between silent errors", parseTime)
  .requiredOption("--checkpoint <t>", "the time of a checkpoint in memory", parseCost)
  .option("--recovery <t>", "the time to recover from it (default: as --checkpoint)", parseCost)
  .option("--verify <t>", "the time of a verification that finds every error (default: as --checkpoint)", parseCost)
  .option("--detector <time,recall[,precision]>", "a cheaper check; may be repeated for a pattern", parseDetector)
  .optionsGroup("For a chain (without --work, a pattern is planned):")
  .option("--work <times>", "the time of each task, such as 10m,5m,1h", (text) => parseList(text).map(parseTime))
  .option("--tasks <n>", "split one --work time into this many equal tasks", parseCount)
  .option("--crash-every <t>", "the mean time between crashes, which wipe the memory", parseTime)
  .option("--disk <t>", "the time of a checkpoint on disk", parseCost)
  .option("--disk-recovery <t>", "the time to recover from it (default: as --disk)", parseCost)
  .addOption(new Option("--single-level", "checkpoint in memory only together with the disk"));

addPlanOptions(checkpointsCommand)
  .addHelpText(
    "after",
    examples(
      "axfront plan checkpoints --work 7h --tasks 20 --error-every 3d --crash-every 12d --checkpoint 15s --disk 5m",
      "axfront plan checkpoints --error-every 8h --checkpoint 10m --detector 3s,0.5 --detector 30s,0.95,0.999",
    ),
  )
  .action((flags: Flags) => (flags.work ? planChain(flags.work, flags) : planPeriodic(flags)));

function planChain(work: readonly number[], flags: Flags) {
  const { errorEvery, crashEvery, checkpoint, disk = 0, tasks: count = work.length } = flags;
  const [detector, ...more] = flags.detector ?? [];
  if (!errorEvery && !crashEvery) throw new InputError("give --error-every, --crash-every or both");
  if (flags.disk === undefined && (crashEvery || flags.singleLevel || flags.diskRecovery !== undefined)) {
    throw new InputError(
      "--crash-every, --disk-recovery and --single-level need --disk, the time of a checkpoint there",
    );
  }
  if (flags.tasks && work.length > 1) throw new InputError("--tasks splits one --work time, but this is a list");
  if (more.length > 0 || detector?.precision < 1) {
    throw new InputError("a chain takes one --detector, of precision 1; leave out --work to plan a pattern");
  }
  const platform = {
    errorRate: errorEvery ? 1 / errorEvery : 0,
    crashRate: crashEvery ? 1 / crashEvery : 0,
    memory: checkpoint,
    memoryRecovery: flags.recovery ?? checkpoint,
    verify: flags.verify ?? checkpoint,
    disk,
    diskRecovery: flags.diskRecovery ?? disk,
    detector,
    isSingleLevel: flags.singleLevel,
  };
  checkTaskCount(count, platform);
  const tasks = flags.tasks ? new Array<number>(count).fill(work[0] / count) : work;
  const total = tasks.reduce((sum, time) => sum + time);
  const [plan, sampling] = [planCheckpoints(tasks, platform), samplingOf(flags)];
  const { seconds } = plan;
  const actions = plan.actions.map((action) => (action === "disk" && flags.disk === undefined ? "memory" : action));
  const plain = { atEnd: timeWithDiskOnly([total], platform), everyTask: timeWithDiskOnly(tasks, platform) };
  const simulation = sampling && simulateCheckpoints(tasks, platform, plan, sampling);
  const overhead = seconds / total - 1;
  if (flags.json) return printJson({ schedule: "chain", actions, work: total, seconds, overhead, plain, simulation });

  const used = (Object.keys(ACTIONS) as CheckpointAction[]).filter(
    (action) => action !== "none" && actions.includes(action),
  );
  printTable(used, {
    action: (action) => ACTIONS[action],
    "after task": (action) => actions.flatMap((other, task) => (other === action ? task + 1 : [])).join(" "),
  });
  printLine();
  printFields({
    "expected time": `${formatNumber(seconds)} s, ${percent(overhead)} over the work alone`,
    "only at the end": describeAlternative(plain.atEnd, seconds, countedIn("s"), "with one checkpoint"),
    "after every task": describeAlternative(plain.everyTask, seconds, countedIn("s"), "with all checkpoints"),
    simulated: simulation && describeSimulation(simulation, seconds, countedIn("s")),
  });
}

function planPeriodic(flags: Flags) {
  const { errorEvery, checkpoint, recovery = checkpoint, verify = checkpoint, detector: types = [] } = flags;
  if (
    [flags.tasks, flags.crashEvery, flags.disk, flags.diskRecovery, flags.singleLevel].some(
      (flag) => flag !== undefined,
    )
  ) {
    throw new InputError("tasks, crashes and disks belong to a chain; give its --work");
  }
  if (!errorEvery) throw new InputError("give --error-every, the mean time between silent errors");
  if (checkpoint + verify === 0) throw new InputError("if checkpoints and verifications are free, no period is best");
  const costs = { errorRate: 1 / errorEvery, checkpoint, recovery, verify };
  const [pattern, bare, sampling] = [planPattern(types, costs), patternOf([], [], costs), samplingOf(flags)];
  const simulation = sampling && simulatePattern(pattern, costs, sampling);
  const { work, seconds, segments, firstOrder } = pattern;
  const [overhead, plain] = [overheadOf(pattern), { work: bare.work, overhead: overheadOf(bare) }];
  if (flags.json) return printJson({ schedule: "pattern", ...pattern, overhead, plain, simulation });

  const runs: { count: number; work: string; check: string }[] = [];
  segments.forEach((segment, index) => {
    const detect = `run the detector of ${formatNumber(segment.cost)} s and recall ${segment.recall}`;
    const run = {
      work: formatNumber(segment.work),
      check: index < segments.length - 1 ? detect : "verify, checkpoint",
    };
    const last = runs.at(-1);
    if (last?.work === run.work && last.check === run.check) last.count++;
    else runs.push({ count: 1, ...run });
  });
  printTable(runs, { times: (run) => run.count, "work (s)": (run) => run.work, afterwards: (run) => run.check });
  printLine();
  printFields({
    period: `${formatNumber(work)} s of work`,
    "expected time": `${formatNumber(seconds)} s, ${percent(overhead)} over the work alone`,
    "no detectors": describeAlternative(
      work * (1 + plain.overhead),
      seconds,
      countedIn("s"),
      `in periods of ${formatNumber(plain.work)} s`,
    ),
    "first order": `a period of ${formatNumber(firstOrder.work)} s and ${percent(firstOrder.overhead)}, which is really ${percent(firstOrder.exactOverhead)}`,
    simulated: simulation && describeSimulation(simulation, seconds, countedIn("s")),
  });
}
