// Errors that are too rare for any sample, planted in arithmetic circuits. Their true means follow from the plant.
import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { certify } from "../../shared/error/certification/certify.ts";
import { bettingBound } from "../../shared/error/certification/statistics.ts";
import { readReference } from "../../shared/error/reference.ts";
import { huntTail, suspectInputs } from "../../shared/error/tail/hunt.ts";
import { remap } from "../../shared/mapping/map.ts";
import { DISTRIBUTIONS } from "../../shared/simulation/operand-distributions.ts";
import { shapedBitsIn } from "../../shared/simulation/vectors.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { range } from "./brute-force.js";

const PLANTS = Number(process.env.AXFRONT_PLANTS ?? 24);
const CONFIDENCE = 0.95;
const FAMILIES = [
  (random) => `add${24 + random.below(17)}`,
  (random) => `mac${6 + random.below(3)}_-acc${32 + random.below(9)}`,
  (random) => `mul${14 + random.below(4)}`,
];

function chanceOf(cube, inputs) {
  let free = cube.size;
  const shaped = shapedBitsIn(inputs).map(({ bits, probabilities }) => {
    free -= bits.filter((bit) => cube.has(bit)).length;
    const fits = (pattern) => bits.every((bit, place) => !cube.has(bit) || cube.get(bit) === ((pattern >> place) & 1));
    return probabilities.reduce((sum, probability, pattern) => (fits(pattern) ? sum + probability : sum), 0);
  });
  return shaped.reduce((product, chance) => product * chance, 2 ** -free);
}

/** The lowest output bit is wrong on a quarter of all inputs, and another one in a random cube. */
async function plant(seed) {
  const random = new Random(seed);
  const signed = seed % 2 === 1;
  const name = FAMILIES[(seed >> 3) % 3](random);
  const circuit = await loadCircuit(
    `gen:${name.includes("_") ? name.replace("_", signed ? "s" : "") : name + (signed ? "s" : "")}`,
  );
  const { reference } = readReference(circuit, { inputs: DISTRIBUTIONS[(seed >> 1) % 4] });
  const { exact, inputs } = reference;
  const common = reference.operands.at(-1).bits.slice(0, 2);
  const rarity = 2 ** -(22 + random.below(17));
  const cube = new Map();
  for (const input of random.shuffle(range(exact.inputCount).filter((bit) => !common.includes(bit)))) {
    if (chanceOf(cube, inputs) <= rarity) break;
    cube.set(input, random.below(2));
    if (chanceOf(cube, inputs) < 2 ** -40) cube.set(input, 1 - cube.get(input));
  }
  const builder = new NetworkBuilder(exact.inputCount);
  const outputs = builder.instantiate(exact, range(exact.inputCount));
  const literals = [...cube].map(([input, value]) => (value ? input : builder.not(input)));
  const bit = outputs.length - 1 - Math.floor(random.float() ** 2 * (outputs.length - 4));
  outputs[bit] = builder.xor(
    outputs[bit],
    literals.reduce((all, literal) => builder.and(all, literal)),
  );
  outputs[0] = builder.xor(outputs[0], builder.and(...common));
  const plain = builder.build(outputs);
  const network = random.chance(0.5) ? await remap(plain, { kind: "lut", size: 4 }, { recipe: "dc2" }) : plain;
  const chance = chanceOf(cube, inputs);
  const tails = { med: chance * (2 ** bit - 1), mse: chance * (2 ** bit - 1) ** 2 };
  // The two errors may have opposite signs, so each truth is a little under the mean.
  const truths = { med: 0.25 - chance + tails.med, mse: 0.25 - chance + tails.mse, wce: 2 ** bit };
  return { reference, network, chance, tails, truths, random };
}

test("no proved bound is false, statistical ones keep their confidence, and the hunt finds most plants", async () => {
  const counts = { proved: 0, statistical: 0, none: 0, statisticalMisses: 0, noneMisses: 0, found: 0 };
  for (const seed of range(PLANTS)) {
    const { reference, network, chance, tails, truths, random } = await plant(seed);
    const metric = ["med", "mse", "wce"][seed % 3];
    expect(chance).toBeGreaterThanOrEqual(2 ** -40);
    expect(chance).toBeLessThanOrEqual(2 ** -22);
    // Half the limits are what a sample shows, so that a certificate that misses the plant passes wrongly.
    const maxError = random.chance(0.5) ? 2 * truths[metric] : metric === "wce" ? 2 : 0.3;
    const { guarantee, upperBound } = await certify(
      reference,
      network,
      { metric, maxError, confidence: CONFIDENCE },
      { seed },
    );
    counts[guarantee]++;
    const isBroken = metric === "wce" && upperBound > maxError;
    if (guarantee === "proved" && !isBroken)
      expect(upperBound, `seed ${seed}`).toBeGreaterThanOrEqual(truths[metric] * (1 - 1e-12));
    if (guarantee !== "proved" && upperBound < truths[metric]) counts[`${guarantee}Misses`]++;

    const suspects = suspectInputs(reference, network, seed);
    const { share } = huntTail(reference, network, "med", { threshold: 2, suspects, seed });
    expect(share, `seed ${seed}`).toBeLessThan(3 * tails.med);
    counts.found += Number(share > tails.med / 2);
  }
  if (process.env.AXFRONT_PLANTS) console.log(counts);
  const expected = (1 - CONFIDENCE) * counts.statistical;
  expect(counts.statisticalMisses).toBeLessThanOrEqual(expected + 2 * Math.sqrt(expected));
  expect(Math.min(counts.proved, counts.statistical)).toBeGreaterThan(0);
  expect(counts.found).toBeGreaterThanOrEqual(0.8 * PLANTS);
}, 1_800_000);

test.each([
  ["one value in 200 at the top of the range", (random) => Number(random.chance(0.005)), 0.005],
  [
    "small values, and one in 2,000 at the top",
    (random) => (random.chance(0.0005) ? 1 : 0.002 * random.float()),
    0.0014995,
  ],
  ["a fair coin", (random) => random.below(2), 0.5],
])("a betting bound that is looked at after every batch holds as often as stated: %s", (_, drawOne, mean) => {
  const random = new Random(1);
  const misses = range(300).filter(() => {
    let [sum, squares, largest] = [0, 0, 0];
    return range(10, 1).some((batch) => {
      for (const value of range(200).map(() => drawOne(random))) {
        [sum, squares, largest] = [sum + value, squares + value ** 2, Math.max(largest, value)];
      }
      const count = 200 * batch;
      const variance = Math.max(0, squares - sum ** 2 / count) / (count - 1);
      return bettingBound({ count, mean: sum / count, variance, largest }, 1, 0.2) < mean;
    });
  });
  expect(misses.length).toBeLessThanOrEqual(0.2 * 300);
});

test("a betting bound on a sample without errors is near the binomial one, and half of Bernstein's", () => {
  const bound = bettingBound({ count: 1e6, mean: 0, variance: 0, largest: 0 }, 1, 1e-5);
  expect(bound).toBeGreaterThan(Math.log(1e5) / 1e6);
  expect(bound).toBeLessThan((0.5 * (7 / 3) * Math.log(2e5)) / 1e6);
});
