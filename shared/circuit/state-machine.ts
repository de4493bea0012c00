import type { Circuit, Register } from "./circuit.ts";
import { type Network, signalCount, sweep } from "./network.ts";

/** Runs a circuit's registers one cycle at a time, all on one clock. They start at their initial or reset value, or 0. */
export class StateMachine {
  /** The network's inputs, which the caller sets, then the states; the rest is working space. */
  readonly values: Uint8Array;
  readonly firstState: number;
  readonly gateCount: number;
  private readonly registers: readonly Register[];
  private readonly logic: Network;
  /** The lower and upper half of each gate's truth table. */
  private readonly tables: Int32Array;
  private readonly next: Uint8Array;

  constructor({ network, registers }: Circuit) {
    this.registers = registers;
    this.logic = sweep({ ...network, outputs: network.outputs.slice(network.outputs.length - registers.length) });
    this.gateCount = this.logic.gates.length;
    this.firstState = network.inputCount - registers.length;
    this.tables = Int32Array.from(
      this.logic.gates.flatMap(({ table }) => [table, table >> 32n]),
      (half) => Number(BigInt.asIntN(32, half)),
    );
    this.values = new Uint8Array(signalCount(this.logic));
    this.next = Uint8Array.from(registers, ({ initial, reset }) => Number(initial ?? reset?.value ?? false));
    this.values.set(this.next, this.firstState);
  }

  /** Lets the asynchronous resets act on the present states. */
  applyResets(): void {
    this.registers.forEach(({ reset }, index) => {
      if (reset && this.values[reset.input] === Number(reset.level)) {
        this.values[this.firstState + index] = Number(reset.value);
      }
    });
  }

  clock(): void {
    const { values, tables, next } = this;
    const { inputCount, gates, outputs } = this.logic;
    for (let gate = 0; gate < gates.length; gate++) {
      const { fanins } = gates[gate];
      let minterm = 0;
      for (let pin = 0; pin < fanins.length; pin++) minterm |= values[fanins[pin]] << pin;
      values[inputCount + gate] = (tables[2 * gate + (minterm >> 5)] >>> minterm) & 1;
    }
    for (let index = 0; index < next.length; index++) next[index] = values[outputs[index]];
    values.set(next, this.firstState);
    this.applyResets();
  }
}
