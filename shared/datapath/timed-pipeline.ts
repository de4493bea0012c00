import { sumOf } from "../base/numbers.ts";
import type { Random } from "../base/random.ts";
import { latchedNetwork } from "../voltage/timed-network.ts";
import { simulateColumns } from "./columns.ts";
import { commonFormat, type Datapath, exactValue, type Node } from "./graph.ts";
import { delaysPs, timedAdder } from "./ripple.ts";

/** A stream of uniform inputs through a pipeline with a register after every node. Only adders can be late. */
export class TimedPipeline {
  private readonly datapath: Datapath;
  private readonly vectors: number;
  private readonly inputs: ReadonlyMap<Node, Float64Array>;
  private readonly exact: readonly Float64Array[];

  constructor(datapath: Datapath, vectors: number, random: Random) {
    this.datapath = datapath;
    this.vectors = vectors;
    const draw = ({ least, width }: Node) => new Float64Array(vectors).map(() => least + (random.seed() % 2 ** width));
    this.inputs = new Map(datapath.inputs.map((input) => [input, draw(input)]));
    this.exact = this.run(new Map(), 0);
  }

  errorOf(volts: ReadonlyMap<Node, readonly number[]>, clockPs: number): number {
    const sums = this.run(volts, clockPs).map((values, output) =>
      values.reduce((sum, value, vector) => sum + Math.abs(value - this.exact[output][vector]), 0),
    );
    return sumOf(sums) / this.vectors;
  }

  private run(volts: ReadonlyMap<Node, readonly number[]>, clockPs: number): Float64Array[] {
    const values = new Map(this.inputs);
    const zeros = new Float64Array(this.vectors);
    const valuesAt = (node: Node) => values.get(node) ?? zeros;
    for (const node of this.datapath.nodes.filter(({ op }) => op !== "input")) {
      const [a = zeros, b = zeros] = node.operands.map(valuesAt);
      const own = volts.get(node);
      const exactly = () => a.map((value, vector) => exactValue(node, value, b[vector]));
      values.set(node, own ? timedSum(node, a, b, delaysPs(own), clockPs) : exactly());
    }
    return this.datapath.outputs.map(valuesAt);
  }
}

/** The adder is unsigned: signed operands are offset by half their range, and a - b is ~(~a + b). */
function timedSum(node: Node, a: Float64Array, b: Float64Array, delays: readonly number[], clockPs: number) {
  const { width, signed } = commonFormat(node.operands);
  const [offset, ones] = [signed ? 2 ** (width - 1) : 0, 2 ** width - 1];
  const subtracts = node.op === "sub";
  const operands = [
    a.map((value) => (subtracts ? ones - offset - value : offset + value)),
    b.map((value) => offset + value),
  ];
  const adder = timedAdder(delays);
  const { network, history } = latchedNetwork(adder.network, adder.delays, clockPs, { ticksPerClock: 4096 });
  const columns = Array.from({ length: history }, (_, age) =>
    operands.map((values) => ({ width, signed: false, at: (vector: number) => values[Math.max(0, vector - age)] })),
  );
  const [sums] = simulateColumns(network, columns.flat(), [{ width: width + 1, signed: false }], a.length);
  return sums.map((sum) => (subtracts ? ones - sum : sum - 2 * offset));
}
