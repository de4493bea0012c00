import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { boundByElimination } from "../../shared/error/algebra/elimination.ts";
import { withRippleFinalAdder } from "../../shared/error/algebra/final-adder.ts";
import { normalFormOf, wordDifference } from "../../shared/error/algebra/word-difference.ts";
import { attempt, ProverLimit } from "../../shared/error/exact/prover-limit.ts";
import { proveWord } from "../../shared/error/exact/word-proof.ts";
import { proveWorstCase } from "../../shared/error/exact/worst-case.ts";
import { readReference } from "../../shared/error/reference.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { remap } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { evaluate, numberOf } from "../support/networks.js";
import { mutated, range, referenceOf } from "./brute-force.js";
import { blockAdder, multiplier, rareError } from "./circuits.js";
import { ADDERS, extendedMac, treeMultiplier } from "./multipliers.js";

const unlimited = () => new ProverLimit(Number.POSITIVE_INFINITY);
const everyInput = (count) => range(2 ** count).map((vector) => range(count).map((bit) => (vector >> bit) & 1));
/** The largest error of a multiplier without the partial products of so many low columns. */
const truncationError = (columns) => (columns - 1) * 2 ** columns + 1;

test("variable elimination bounds a polynomial, and is exact when it is wide enough", () => {
  const random = new Random(1);
  for (const _ of range(60)) {
    const scale = random.pick([1n, 3n ** 50n]);
    const monomial = () => String.fromCharCode(...range(8).filter(() => random.chance(0.25)));
    const terms = new Map(range(14).map(() => [monomial(), scale * BigInt(2 * random.below(100) - 99)]));
    const isOn = (product, bits) => [...product].every((variable) => bits[variable.charCodeAt(0)]);
    const values = everyInput(8)
      .map((bits) => [...terms].reduce((sum, [product, weight]) => (isOn(product, bits) ? sum + weight : sum), 0n))
      .sort((left, right) => Number(left - right));
    for (const width of [2, 8]) {
      const { least, most } = boundByElimination(terms, width, unlimited());
      expect(least <= values[0] && most >= values.at(-1)).toBe(true);
      if (width === 8 && scale === 1n) expect([least, most]).toEqual([values[0], values.at(-1)]);
    }
  }
});

test("every bound on a damaged adder, multiplier or MAC holds on every input", async () => {
  const circuits = [
    blockAdder(4, 0, 4),
    multiplier(4),
    treeMultiplier(4, { adder: "Kogge-Stone" }),
    treeMultiplier(4, { booth: true }),
    treeMultiplier(2, { addend: 5 }),
  ];
  let [bounded, tight] = [0, 0];
  for (const seed of range(150)) {
    const random = new Random(seed);
    const exact = circuits[seed % circuits.length];
    const network = mutated(exact, seed, 1 + random.below(2));
    const [word] = referenceOf(exact, { signed: random.chance(0.5), modular: random.chance(0.3) }).words;
    const width = word.bits.length;
    const read = (logic, input) => BigInt[word.signed ? "asIntN" : "asUintN"](width, numberOf(evaluate(logic, input)));
    const errors = everyInput(exact.inputCount).map((input) => read(network, input) - read(exact, input));
    const wanted = BigInt(random.pick([1, 4, 20]));
    const { interval, mayWrap } = wordDifference(exact, network, word, wanted, unlimited());
    const isInside = (error) =>
      mayWrap
        ? BigInt.asUintN(width, error - interval.least) <= interval.most - interval.least
        : error >= interval.least && error <= interval.most;
    expect(errors.every(isInside), `seed ${seed}`).toBe(true);

    const wce = Math.max(
      ...errors.map((error) => Math.abs(Number(word.modular ? BigInt.asIntN(width, error) : error))),
    );
    const question = { exact, network, word, wanted, least: 0n, work: 1000, isNarrowed: false };
    const { most, found } = proveWord(question, unlimited());
    expect(Number(most), `seed ${seed}`).toBeGreaterThanOrEqual(wce);
    expect(most <= wanted).toBe(wce <= wanted);
    expect(found.every(({ size }) => size <= wce)).toBe(true);
    bounded += Number(!mayWrap);
    tight += Number(Number(most) === wce);
  }
  expect(Math.min(bounded, tight)).toBeGreaterThan(20);
});

test.each(Object.keys(ADDERS))(
  "a 16-bit multiplier that ends in a %s adder is proved against another design",
  (adder) => {
    const reference = referenceOf(treeMultiplier(16, { adder }));
    const truncated = treeMultiplier(16, { dropped: 10 });
    const at = (maxError) => proveWorstCase(reference, truncated, { maxError }, { isQuick: true });
    expect(at(10_000)).toMatchObject({ verdict: "proved", most: BigInt(truncationError(10)) });
    expect(at(truncationError(10) - 1).verdict).toBe("broken");
  },
);

test("a signed Booth multiplier is proved against a truncated array, after mapping too", async () => {
  const reference = referenceOf(treeMultiplier(16, { booth: true }), { signed: true });
  const { network } = await loadCircuit("gen:mul16s-t8");
  const mapped = await remap(network, await loadTarget());
  for (const subject of [network, mapped]) {
    expect(proveWorstCase(reference, subject, { maxError: 2000 }, { isQuick: true }).most).toBe(
      BigInt(truncationError(8)),
    );
  }
});

test("a product that is sign-extended into a wider sum has the polynomial of a MAC", () => {
  const exact = extendedMac(12, 32);
  const { terms } = normalFormOf(exact, referenceOf(exact).words[0]);
  const weight = (...inputs) => BigInt.asIntN(32, terms.get(String.fromCharCode(...inputs)));
  expect([...terms.values()].filter((coefficient) => coefficient !== 0n)).toHaveLength(12 * 12 + 32);
  expect([weight(0, 12), weight(0, 23), weight(11, 23), weight(30)]).toEqual([1n, -2048n, 2n ** 22n, 64n]);
});

test("an inner word that overflows is not taken for its product", () => {
  for (const productWidth of [6, 7, 8]) {
    const exact = extendedMac(4, 11, productWidth);
    const { terms } = normalFormOf(exact, referenceOf(exact).words[0]);
    for (const operands of everyInput(8)) {
      const input = [...operands, ...range(11).map((bit) => bit % 2)];
      const isOn = (product) => [...product].every((variable) => input[variable.charCodeAt(0)]);
      const value = [...terms].reduce((sum, [product, weight]) => (isOn(product) ? sum + weight : sum), 0n);
      expect(BigInt.asUintN(11, value)).toBe(numberOf(evaluate(exact, input)));
    }
  }
});

test("a final adder with a rare fault is not replaced by a sound one", () => {
  const sound = treeMultiplier(12, { adder: "Sklansky" });
  const ripple = withRippleFinalAdder(sound, unlimited());
  expect(estimateError(referenceOf(sound), ripple, "er", { vectors: 2 ** 24, seed: 1 })).toBe(0);
  for (const output of [17, 23]) {
    const faulty = rareError(sound, 22, output);
    const replaced = attempt(() => withRippleFinalAdder(faulty, new ProverLimit(300))) ?? faulty;
    expect(estimateError(referenceOf(sound), replaced, "er", { vectors: 2 ** 24, seed: 1 })).toBe(2 ** -22);
  }
});

test("where no direct proof is found, a move is proved against the netlist before it, and the bounds add up", () => {
  // The middle bits of a product are no polynomial of low degree, and these two share no sums.
  const middle = (network) => ({ ...network, outputs: network.outputs.slice(12, 24) });
  const [exact, before] = [middle(multiplier(16)), middle(multiplier(16, true))];
  const builder = new NetworkBuilder(32);
  const moved = builder.build(builder.instantiate(before, range(32)).with(1, builder.constant(false)));
  const at = (anchor) =>
    proveWorstCase(referenceOf(exact), moved, { maxError: 7 }, { anchor, work: 200, isQuick: true });
  expect(at(undefined).verdict).toBe("unknown");
  expect(at({ network: before, bound: 5n })).toMatchObject({ verdict: "proved", most: 7n });
  expect(at({ network: before, bound: 6n }).verdict).toBe("unknown");
});

testNeeding("reference")("EvoApproxLib's mul16u_F6B is proved to have its published worst case", async () => {
  const load = (name) => loadCircuit(referencePath(`circuits/evoapprox/mul16u/mul16u_${name}.v`));
  const { reference } = readReference(await load("BMC"));
  const { network } = await load("F6B");
  expect(proveWorstCase(reference, network, { maxError: 18_075 }, { isQuick: true }).most).toBe(18_075n);
});

testNeeding("reference")("ISCAS-85's c6288 is proved to be a multiplier", async () => {
  const { network } = await loadCircuit(referencePath("circuits/iscas85/c6288.bench"));
  // Its last two outputs are listed the other way round.
  const ordered = { ...network, outputs: [...network.outputs.slice(0, 30), network.outputs[31], network.outputs[30]] };
  expect(proveWorstCase(referenceOf(ordered), treeMultiplier(16), { maxError: 0 }).verdict).toBe("proved");
});
