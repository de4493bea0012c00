import { Command, InvalidArgumentError, Option } from "commander";
import { formatNumber } from "../../../shared/base/table.ts";
import { checksumCost } from "../../../shared/planning/checksum.ts";
import { clockStepsOf } from "../../../shared/planning/curve.ts";
import { simulateOverclock } from "../../../shared/planning/fault-injection.ts";
import { planOverclock } from "../../../shared/planning/overclock.ts";
import { examples, printFields, printJson, printNote } from "../output.ts";
import { parseCount, parsePositive } from "../values.ts";
import { addCurveOptions, type CurveFlags, loadCurve } from "./plan-curve.ts";
import {
  addPlanOptions,
  countedIn,
  describeAlternative,
  describeSimulation,
  type PlanFlags,
  percent,
  samplingOf,
} from "./plan-simulation.ts";

type Pair = readonly [number, number];

interface Flags extends CurveFlags, PlanFlags {
  readonly channels: Pair;
  readonly size: Pair;
  readonly bits: Pair;
  readonly kernel: number;
  readonly stride: number;
  readonly tiles: number;
  readonly rated?: number;
  readonly step: number;
  readonly interval: number;
  readonly stages: number;
}

/** `16x8`, or `16` for `16x16`. */
function pairOption(flags: string, help: string, usual: Pair, most: number): Option {
  return new Option(flags, help).default(usual, usual.join("x")).argParser((text): Pair => {
    const [, first, second = first] = /^(\d+)(?:[x×,](\d+))?$/i.exec(text.trim()) ?? [];
    const pair = [Number(first), Number(second)] as const;
    if (pair.every((value) => value >= 1 && value <= most)) return pair;
    throw new InvalidArgumentError(`Expected two whole numbers from 1 to ${most}, such as ${usual.join("x")}.`);
  });
}

export const overclockCommand = new Command("overclock")
  .description("control a convolution's clock above its rating by the alarms of a checksum")
  .addOption(pairOption("--channels <NxM>", "a tile's input and output channels", [32, 64], 2 ** 16))
  .addOption(pairOption("--size <RxC>", "rows and columns of each output channel", [13, 13], 2 ** 16))
  .addOption(pairOption("--bits <DxW>", "the widths of the data and of the weights, in two's complement", [16, 16], 32))
  .option("--kernel <n>", "the side of the kernel", parseCount, 3)
  .option("--stride <n>", "the stride of the convolution", parseCount, 1)
  .option("--tiles <n>", "the number of tiles to compute", parseCount, 1000)
  .option(
    "--rated <MHz>",
    "the safe clock, at which failed tiles are redone (default: the curve's slowest)",
    parsePositive,
  )
  .option("--step <MHz>", "the step by which the controller changes the clock", parsePositive, 1)
  .option("--interval <n>", "tiles without an alarm, after which the clock goes up", parseCount, 100)
  .option("--stages <n>", "the tiles in the pipeline, which an alarm makes it redo", parseCount, 1);

addPlanOptions(addCurveOptions(overclockCommand))
  .addHelpText("after", examples("axfront plan overclock curve.csv --bits 16x8 --channels 16x16 --simulate"))
  .action(async (source: string, point: string | undefined, flags: Flags) => {
    const curve = clockStepsOf(await loadCurve(source, point, flags), (note) => printNote(`note: ${note}`));
    const { kernel, stride, tiles, interval, stages, step: stepMhz, rated: ratedMhz = curve[0].mhz } = flags;
    const [[inputs, outputs], [rows, columns], [dataBits, weightBits]] = [flags.channels, flags.size, flags.bits];
    const shape = { inputs, outputs, rows, columns, kernel, stride, dataBits, weightBits };
    const controller = { ratedMhz, stepMhz, interval, stages };
    const params = { curve, shape, tiles, ...controller };
    const [checksum, plan, sampling] = [checksumCost(shape), planOverclock(params), samplingOf(flags)];
    const simulation = sampling && simulateOverclock(params, plan.alarms, sampling);
    if (plan.speedUp < 1)
      printNote("note: the redone tiles cost more than the faster clock gains; stay at the rated one");
    if (flags.json) return printJson({ shape, checksum, controller, tiles, ...plan, simulation });

    const { outputBits, groupBits, weightSumBits, checksumBits, checkAdditions, checkMultiplications } = checksum;
    const share = percent((checkAdditions + checkMultiplications) / (2 * checksum.multiplyAdds));
    const show = countedIn("tile times");
    printFields({
      widths: `checksums ${checksumBits} bits, outputs ${outputBits}, input groups ${groupBits}, weight sums ${weightSumBits}`,
      convolution: `${checksum.multiplyAdds} multiply-adds a tile`,
      check: `${checkAdditions} additions and ${checkMultiplications} multiplications, ${share} more operations`,
      "at first": `from ${formatNumber(ratedMhz)} MHz, up ${stepMhz} MHz after each tile until an alarm`,
      afterwards: `down ${stepMhz} MHz on an alarm, up after ${interval} clean tiles`,
      "mean clock": `${formatNumber(plan.meanMhz)} MHz`,
      alarms: `${percent(plan.alarms / tiles)} of tiles; the gain would be gone at ${percent(plan.breakEven)}`,
      "expected time": `${show(plan.time)}, a speed-up of ${plan.speedUp.toFixed(3)}`,
      plain: describeAlternative(tiles, plan.time, show, "at the rated clock"),
      "best fixed clock": `${formatNumber(plan.bestFixed.mhz)} MHz, a speed-up of ${plan.bestFixed.speedUp.toFixed(3)}`,
      simulated: simulation && describeSimulation(simulation, plan.time, show),
      "wrong tiles": simulation && `${simulation.caught} caught, ${simulation.missed} missed`,
      "false alarms": simulation?.falseAlarms,
    });
  });
