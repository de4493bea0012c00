import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { certify } from "../../shared/error/certification/certify.ts";
import { latchedNetwork, overHistory } from "../../shared/voltage/timed-network.ts";
import { testNeeding } from "../support/needs.js";
import { evaluate, randomNetwork } from "../support/networks.js";
import { run, scratchFolder } from "../support/run.js";

function randomDelays(network, random, draw = (most) => 1 + random.below(most)) {
  return {
    inputs: Array.from({ length: network.inputCount }, () => draw(4)),
    gates: network.gates.map((gate) => gate.fanins.map(() => draw(9))),
    outputs: network.outputs.map(() => draw(3)),
  };
}

function longestPath(network, delays) {
  const arrivals = [...delays.inputs];
  for (const [gate, { fanins }] of network.gates.entries()) {
    arrivals.push(Math.max(0, ...fanins.map((fanin, pin) => arrivals[fanin] + delays.gates[gate][pin])));
  }
  return Math.max(...network.outputs.map((signal, output) => arrivals[signal] + delays.outputs[output]));
}

/** Transport delays on every pin. Times are doubled, so that the outputs are read between two ticks. */
function testBench(network, delays, clock, vectors) {
  const lines = ["module bench;", `reg [${network.inputCount - 1}:0] in;`];
  const transport = (name, source, delay) =>
    lines.push(`reg ${name}; always begin ${name} <= #${2 * delay} ${source}; @(${source}); end`);
  for (const [input, delay] of delays.inputs.entries()) transport(`s${input}`, `in[${input}]`, delay);
  for (const [gate, { fanins, table }] of network.gates.entries()) {
    for (const [pin, fanin] of fanins.entries()) transport(`p${gate}_${pin}`, `s${fanin}`, delays.gates[gate][pin]);
    const address = ["1'b0", ...fanins.map((_, pin) => `p${gate}_${pin}`).reverse()];
    lines.push(`wire s${network.inputCount + gate} = 64'd${table} >> {${address}};`);
  }
  for (const [output, signal] of network.outputs.entries())
    transport(`o${output}`, `s${signal}`, delays.outputs[output]);
  const outputs = network.outputs.map((_, output) => `o${output}`);
  const stimulus = vectors.map((bits) => `#${2 * clock} in = 'b${bits.toReversed().join("")};`);
  lines.push(`initial begin ${stimulus.join("\n")} #${2 * clock + 2} $finish(0); end`);
  lines.push(`initial begin #${2 * clock + 1} forever #${2 * clock} $display("%b", {${outputs}}); end`, "endmodule");
  return lines.join("\n");
}

const cases = [
  ["a multiplier", generateCircuit("mul4").network],
  ...[1, 2, 3].map((seed) => [`random logic ${seed}`, randomNetwork(seed, { gates: 50, outputs: 12 })]),
];

for (const [name, network] of cases) {
  testNeeding("iverilog", "vvp")(`${name} latches what Icarus does, even with paths of several cycles`, async () => {
    const random = new Random(7);
    const delays = randomDelays(network, random);
    const folder = scratchFolder();
    for (const share of [0.55, 0.2]) {
      const clock = Math.ceil(share * longestPath(network, delays));
      const vectors = Array.from({ length: 300 }, () =>
        Array.from({ length: network.inputCount }, () => random.below(2)),
      );
      writeFileSync(join(folder, "bench.v"), testBench(network, delays, clock, vectors));
      expect(await run("iverilog", ["-o", "bench", "bench.v"], { cwd: folder })).toMatchObject({ status: 0 });
      const printed = (await run("vvp", ["bench"], { cwd: folder })).stdout.trim().split("\n");

      const { network: latched, history } = latchedNetwork(network, delays, clock, { ticksPerClock: clock });
      const cycles = vectors.map((_, cycle) => cycle).slice(history);
      const recent = (cycle) =>
        vectors
          .slice(cycle + 1 - history, cycle + 1)
          .toReversed()
          .flat();
      const ours = cycles.map((cycle) => evaluate(latched, recent(cycle)).join(""));
      expect(ours).toEqual(printed.slice(history, vectors.length));
      expect(ours).not.toEqual(cycles.map((cycle) => evaluate(network, vectors[cycle]).join("")));
    }
  });
}

test("an output reads an old vector just when its path is longer than the clock, however coarse the ticks", () => {
  for (let seed = 0; seed < 60; seed++) {
    const random = new Random(seed);
    const network = generateCircuit("mul4").network;
    const delays = randomDelays(network, random, (most) => most * random.float());
    const path = longestPath(network, delays);
    const options = { ticksPerClock: 1 + random.below(300) };
    expect(latchedNetwork(network, delays, path, options).history).toBe(1);
    expect(latchedNetwork(network, delays, 0.9999 * path, options).history).toBeGreaterThan(1);
  }
});

test("ticks grow until the unrolled network fits", () => {
  const { network } = generateCircuit("mul8");
  const random = new Random(1);
  const delays = randomDelays(network, random, (most) => most * random.float());
  const extraGates = (options) =>
    latchedNetwork(network, delays, longestPath(network, delays) / 2, options).network.gates.length -
    network.gates.length;
  expect(extraGates()).toBeGreaterThan(2000);
  expect(extraGates({ maxExtraGates: 2000 })).toBeLessThanOrEqual(2000);
});

test("recorded vectors follow each other in their order", async () => {
  const wire = { inputCount: 1, gates: [], outputs: [0] };
  const { network, history } = latchedNetwork(wire, { gates: [], outputs: [1.5] }, 1);
  // Eight vectors, in which the bit changes twice.
  const inputs = { kind: "recorded", count: 8, rows: [Uint32Array.of(0b00111100)] };
  const reference = overHistory({ exact: wire, words: [], inputs }, history);
  const certificate = await certify(reference, network, { metric: "er", maxError: 1, confidence: 0.95 }, { seed: 1 });
  expect(certificate).toMatchObject({ kind: "exact", estimate: 2 / 8 });
});
