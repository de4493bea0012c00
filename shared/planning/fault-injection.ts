// The clock controller at work on real convolutions of random words, whose products are sometimes latched too early.
import type { Random } from "../base/random.ts";
import {
  checkComputable,
  checksumCost,
  checksumOf,
  checksumTerms,
  convolve,
  planeOf,
  type Tile,
  type TileShape,
  tapOffsets,
  windowOffset,
} from "./checksum.ts";
import { type MonteCarloOptions, monteCarlo, waitFor } from "./monte-carlo.ts";
import { ClockController, failureAt, type OverclockParams } from "./overclock.ts";

/** More would cost time and only make it less likely that they cancel. */
const MAX_FAULTS_PER_TILE = 1000;
const MULTIPLY_ADDS_PER_STEP = 4;

export function randomTile(shape: TileShape, random: Random): Tile {
  const words = (count: number, bits: number) => new Int32Array(count).map(() => random.uint32() >> (32 - bits));
  const { height, width } = planeOf(shape);
  const data = words(shape.inputs * height * width, shape.dataBits);
  return { shape, data, weights: words(shape.outputs * shape.inputs * shape.kernel ** 2, shape.weightBits) };
}

/** The upper half of a product ends the longest paths, so one of those bits comes out wrong. */
function withLateBit(product: bigint, bits: number, random: Random): bigint {
  return BigInt.asIntN(bits, product ^ (1n << BigInt(bits - 1 - random.below(Math.ceil(bits / 2)))));
}

/** Computes and checks a tile. `faults` number the late multiplications: the convolution's first, then the check's. */
export function runTile(tile: Tile, faults: readonly number[], random: Random) {
  const { shape, data, weights } = tile;
  const { multiplyAdds, groupBits, weightSumBits } = checksumCost(shape);
  const [right, terms, taps] = [convolve(tile), checksumTerms(tile), tapOffsets(shape)];
  const outputs = right.slice();
  for (const fault of faults) {
    const [output, tap] = [Math.floor(fault / taps.length), fault % taps.length];
    if (fault >= multiplyAdds) terms[tap] = withLateBit(terms[tap], groupBits + weightSumBits, random);
    else {
      const filter = Math.floor(output / (shape.rows * shape.columns)) * taps.length;
      const product = BigInt(data[windowOffset(shape, output) + taps[tap]] * weights[filter + tap]);
      outputs[output] += Number(withLateBit(product, shape.dataBits + shape.weightBits, random) - product);
    }
  }
  return {
    isWrong: outputs.some((value, index) => value !== right[index]),
    isAlarm: checksumOf(outputs) !== checksumOf(terms),
  };
}

function drawFaults(rate: number, multiplications: number, random: Random): number[] {
  const faults: number[] = [];
  const gap = () => Math.floor(waitFor(-Math.log1p(-rate), random));
  if (rate === 0) return faults;
  for (let at = gap(); at < multiplications && faults.length < MAX_FAULTS_PER_TILE; at += 1 + gap()) faults.push(at);
  return faults;
}

/** The mean is a run's time; the counts are of tiles, over all runs. Of the tiles with no fault, only a run's first is computed. */
export function simulateOverclock(params: OverclockParams, expectedAlarms: number, sampling: MonteCarloOptions) {
  const { curve, shape, tiles, ratedMhz, stepMhz, stages } = params;
  checkComputable(shape);
  const { multiplyAdds, checkMultiplications } = checksumCost(shape);
  const counts = { caught: 0, missed: 0, falseAlarms: 0 };
  const steps = tiles + (1 + expectedAlarms) * (multiplyAdds / MULTIPLY_ADDS_PER_STEP + MAX_FAULTS_PER_TILE);
  const simulation = monteCarlo(sampling, steps, (random) => {
    const controller = new ClockController(params.interval);
    let time = 0;
    for (let tile = 0; tile < tiles; tile++) {
      const mhz = ratedMhz + controller.level * stepMhz;
      const faults = drawFaults(failureAt(curve, mhz), multiplyAdds + checkMultiplications, random);
      const result = tile === 0 || faults.length > 0 ? runTile(randomTile(shape, random), faults, random) : undefined;
      if (result?.isWrong) counts[result.isAlarm ? "caught" : "missed"]++;
      else if (result?.isAlarm) counts.falseAlarms++;
      time += ratedMhz / mhz + (result?.isAlarm ? stages : 0);
      controller.observe(result?.isAlarm ?? false);
    }
    return time;
  });
  return { ...simulation, speedUp: tiles / simulation.mean, ...counts };
}
