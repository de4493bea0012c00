// Speed of simulation and of error metrics on one thread, by CPU time: npm run bench:simulation -- [CIRCUIT]

import { printTable } from "../services/cli/output.ts";
import { type Network, signalCount } from "../shared/circuit/network.ts";
import { workPerVector } from "../shared/error/certification/sampling-plan.ts";
import { METRICS } from "../shared/error/metrics.ts";
import { readReference } from "../shared/error/reference.ts";
import { estimateError } from "../shared/error/sampling/estimate.ts";
import { evaluateProgram } from "../shared/simulation/gate-program.ts";
import { Simulator } from "../shared/simulation/simulator.ts";
import { vectorSource } from "../shared/simulation/vectors.ts";
import { loadCircuit } from "../shared/study/setup/load-circuit.ts";

const VECTORS = 4096;
const ROUNDS = 5;
const ROUND_SECONDS = 0.1;

/** CPU seconds for one call, in the best of a few rounds. */
function secondsOf(action: () => void): number {
  const rounds = Array.from({ length: ROUNDS }, () => {
    const start = process.cpuUsage();
    for (let calls = 1; ; calls++) {
      action();
      const { user, system } = process.cpuUsage(start);
      if (user + system > 1e6 * ROUND_SECONDS) return (user + system) / 1e6 / calls;
    }
  });
  return Math.min(...rounds);
}

/** The usual way in JavaScript: an and-inverter graph, with a row of an `Int32Array` for each node. */
function plainSimulator(network: Network, inputs: readonly Uint32Array[]) {
  const length = VECTORS / 32;
  const operands: number[] = [];
  const and = (left: number, right: number) => 2 * network.inputCount + operands.push(left, right);
  const mux = (select: number, zero: number, one: number) => and(and(select, one) ^ 1, and(select ^ 1, zero) ^ 1) ^ 1;
  const logic = { and, mux, xor: (left: number, right: number) => mux(left, right, right ^ 1) };
  const literals = Array.from({ length: signalCount(network) }, (_, signal) => 2 * signal + 2);
  for (const [index, { table, fanins }] of network.gates.entries()) {
    literals[network.inputCount + index] = evaluateProgram(
      table,
      fanins.map((fanin) => literals[fanin]),
      logic,
    );
  }
  const values = new Int32Array((1 + network.inputCount + operands.length / 2) * length);
  for (const [input, row] of inputs.entries()) values.set(row, (1 + input) * length);
  return {
    run() {
      for (let at = 0, out = (1 + network.inputCount) * length; at < operands.length; at += 2, out += length) {
        const left = (operands[at] >> 1) * length;
        const right = (operands[at + 1] >> 1) * length;
        const flipLeft = -(operands[at] & 1);
        const flipRight = -(operands[at + 1] & 1);
        for (let word = 0; word < length; word++) {
          values[out + word] = (values[left + word] ^ flipLeft) & (values[right + word] ^ flipRight);
        }
      }
    },
    agreesWith: (outputs: readonly Uint32Array[]) =>
      network.outputs.every((signal, output) => {
        const literal = literals[signal];
        return outputs[output].every(
          (bits, word) => (bits ^ values[(literal >> 1) * length + word]) === -(literal & 1),
        );
      }),
  };
}

const circuit = await loadCircuit(process.argv[2] ?? "gen:mul64");
const { network } = circuit;
const simulator = new Simulator(network, { vectors: VECTORS });
vectorSource({ kind: "uniform" }, 1).fill(simulator.inputs);
const plain = plainSimulator(network, simulator.inputs);
const [simdSeconds, plainSeconds] = [secondsOf(() => simulator.run()), secondsOf(plain.run)];
if (!plain.agreesWith(simulator.outputs)) throw new Error("the two simulators disagree");

console.log(`${circuit.name}: ${network.gates.length} gates, ${VECTORS} vectors a run\n`);
printTable(Object.entries({ "WebAssembly SIMD": simdSeconds, Int32Array: plainSeconds }), {
  simulator: ([name]) => name,
  "10^9 gate-vectors/s": ([, seconds]) => Math.round((network.gates.length * VECTORS) / seconds / 1e9),
  ratio: ([, seconds]) => Number((plainSeconds / seconds).toFixed(1)),
});

console.log();
const { reference } = readReference(circuit, { words: "single" });
const allWrong = { ...network, outputs: network.outputs.toReversed() };
const sampling = { vectors: 2 ** 19, seed: 1 };
const vectors = Math.min(sampling.vectors, 2 ** network.inputCount);
printTable(METRICS, {
  metric: (metric) => metric,
  "ns/vector": (metric) =>
    Number(((1e9 * secondsOf(() => estimateError(reference, allWrong, metric, sampling))) / vectors).toPrecision(3)),
  "counted as": (metric) => Number((1e6 * workPerVector(reference, allWrong, metric)).toPrecision(3)),
});
