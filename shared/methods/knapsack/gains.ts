// What a move removes from a graph: the logic that only its node read, and the logic that becomes constant.
import { type Move, TRUE, type Xag, XOR_SIZE } from "./xag.ts";

// A node's fields in `state`. A pin is `LIVE` while it reads its fanin, and then holds a constant or `DROPPED`.
const [REFERENCES, FIRST_PIN, IS_GONE] = [0, 1, 3];
const FIELDS = 4;
const LIVE = -1;
const DROPPED = 2;

/** Moves are made one after another, so that none is credited with logic that an earlier one removed. */
export class GainCounter {
  /** The pins that it has handled, as a measure of its work. */
  steps = 0;
  private readonly xag: Xag;
  private readonly state: Int32Array;
  /** For each node, the first of the pins that read it; and for each pin, the next. */
  private readonly firstReader: Int32Array;
  private readonly nextReader: Int32Array;
  /** Places in `state` and their former values, in turn. */
  private readonly journal: number[] = [];
  /** Pins and their new values, in turn. */
  private readonly pending: number[] = [];
  private gain = 0;

  constructor(xag: Xag) {
    const { firstGate, fanins, isXor, outputs } = xag;
    this.xag = xag;
    this.state = new Int32Array(FIELDS * isXor.length);
    this.firstReader = new Int32Array(isXor.length).fill(-1);
    this.nextReader = new Int32Array(fanins.length);
    for (let pin = 2 * firstGate; pin < fanins.length; pin++) {
      const fanin = fanins[pin] >> 1;
      this.state[placeOfPin(pin)] = fanin === 0 ? fanins[pin] : LIVE;
      this.state[FIELDS * fanin + REFERENCES]++;
      this.nextReader[pin] = this.firstReader[fanin];
      this.firstReader[fanin] = pin;
    }
    for (const node of outputs) this.state[FIELDS * node + REFERENCES]++;
  }

  /** Makes the move and returns its gain in ANDs, counted for at most so many steps. `keep` or `undo` must follow. */
  attempt({ node, literal }: Move, maxSteps = Number.POSITIVE_INFINITY): number {
    const { state, pending } = this;
    this.gain = 0;
    if (state[FIELDS * node + IS_GONE] || state[FIELDS * (literal >> 1) + IS_GONE]) return 0;
    const source = FIELDS * (literal >> 1) + REFERENCES;
    this.write(source, state[source] + 1);
    this.remove(node, literal <= TRUE ? literal : undefined);
    for (let steps = 0; pending.length > 0 && steps < maxSteps; steps++, this.steps++) {
      const value = pending.pop() as number;
      this.release(pending.pop() as number, value);
    }
    pending.length = 0;
    return this.gain;
  }

  keep(): void {
    this.journal.length = 0;
  }

  undo(): void {
    const { journal, state } = this;
    for (let at = journal.length - 2; at >= 0; at -= 2) state[journal[at]] = journal[at + 1];
    journal.length = 0;
  }

  private write(place: number, value: number): void {
    this.journal.push(place, this.state[place]);
    this.state[place] = value;
  }

  /** A gate counts as saved when it loses its first pin. */
  private release(pin: number, value: number): void {
    const { state, xag } = this;
    if (state[placeOfPin(pin)] !== LIVE) return;
    const [node, fanin] = [pin >> 1, xag.fanins[pin] >> 1];
    const other = state[placeOfPin(pin ^ 1)];
    this.write(placeOfPin(pin), value);
    if (other === LIVE) this.gain += xag.isXor[node] ? XOR_SIZE : 1;
    this.write(FIELDS * fanin + REFERENCES, state[FIELDS * fanin + REFERENCES] - 1);
    if (state[FIELDS * fanin + REFERENCES] === 0 && fanin >= xag.firstGate) this.remove(fanin);
    if (value === DROPPED) return;
    if (other !== LIVE) this.remove(node, xag.isXor[node] ? value ^ other : value & other);
    else if (value === 0 && !xag.isXor[node]) this.remove(node, 0);
  }

  private remove(node: number, constant?: number): void {
    if (this.state[FIELDS * node + IS_GONE]) return;
    this.write(FIELDS * node + IS_GONE, 1);
    this.pending.push(2 * node, DROPPED, 2 * node + 1, DROPPED);
    if (constant === undefined) return;
    for (let pin = this.firstReader[node]; pin >= 0; pin = this.nextReader[pin]) {
      this.pending.push(pin, constant ^ (this.xag.fanins[pin] & 1));
    }
  }
}

const placeOfPin = (pin: number) => FIELDS * (pin >> 1) + FIRST_PIN + (pin & 1);
