// The stored form of a network. docs/store.md describes the layout, which later versions must keep reading.
import type { Gate, Network } from "../circuit/network.ts";
import { MAX_FANINS } from "../circuit/truth-table.ts";

const MAGIC = [0x41, 0x58, 0x4e];
const VERSION = 1;

class Writer {
  private bytes = new Uint8Array(4096);
  private length = 0;

  /** Seven bits a byte, the lowest first. */
  number(value: number): void {
    if (!(value >= 0 && value < 2 ** 32)) throw new Error("a network's gates must be in topological order");
    if (this.length + 5 > this.bytes.length) {
      const larger = new Uint8Array(2 * this.bytes.length);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    let rest = value;
    for (; rest > 127; rest >>>= 7) this.bytes[this.length++] = (rest & 127) | 128;
    this.bytes[this.length++] = rest;
  }

  finish(): Uint8Array {
    return this.bytes.slice(0, this.length);
  }
}

class Reader {
  private position = 0;
  private readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  /** A number that must be less than `bound`. */
  number(bound = 2 ** 32): number {
    let value = 0;
    for (let weight = 1; this.position < this.bytes.length; weight *= 128) {
      const byte = this.bytes[this.position++];
      value += (byte & 127) * weight;
      if (!(value < bound)) break;
      if (byte < 128) return value;
    }
    throw new Error("a stored network is damaged");
  }

  list<Item>(read: (index: number) => Item): Item[] {
    const length = this.number(this.bytes.length);
    const items: Item[] = [];
    for (let index = 0; index < length; index++) items.push(read(index));
    return items;
  }
}

/** Equal networks give equal bytes, so the bytes' hash names the network. */
export function encodeNetwork(network: Network): Uint8Array {
  const kinds = new Map<string, { readonly index: number; readonly gate: Gate }>();
  const kindOfGate = network.gates.map((gate) => {
    const key = `${gate.fanins.length} ${gate.table} ${gate.cell ?? ""}`;
    const kind = kinds.get(key) ?? { index: kinds.size, gate };
    kinds.set(key, kind);
    return kind.index;
  });
  const writer = new Writer();
  for (const value of [...MAGIC, VERSION, network.inputCount, kinds.size]) writer.number(value);
  for (const { gate } of kinds.values()) {
    const name = new TextEncoder().encode(gate.cell ?? "");
    const table = [Number(gate.table & 0xffffffffn), Number(gate.table >> 32n)];
    for (const value of [gate.fanins.length, ...table, name.length, ...name]) writer.number(value);
  }
  writer.number(network.gates.length);
  network.gates.forEach((gate, index) => {
    writer.number(kindOfGate[index]);
    for (const fanin of gate.fanins) writer.number(network.inputCount + index - 1 - fanin);
  });
  writer.number(network.outputs.length);
  for (const output of network.outputs) writer.number(output);
  return writer.finish();
}

export function decodeNetwork(bytes: Uint8Array): Network {
  const reader = new Reader(bytes);
  if (!MAGIC.every((byte) => reader.number() === byte)) throw new Error("the stored data is not a network");
  if (reader.number() !== VERSION) throw new Error("a stored network comes from a newer version of axfront");
  const inputCount = reader.number();
  const kinds = reader.list(() => ({
    size: reader.number(MAX_FANINS + 1),
    table: BigInt(reader.number()) | (BigInt(reader.number()) << 32n),
    cell: new TextDecoder().decode(Uint8Array.from(reader.list(() => reader.number(256)))),
  }));
  const gates = reader.list((index): Gate => {
    const { size, table, cell } = kinds[reader.number(kinds.length)];
    const signal = inputCount + index;
    const fanins: number[] = [];
    for (let pin = 0; pin < size; pin++) fanins.push(signal - 1 - reader.number(signal));
    return cell ? { fanins, table, cell } : { fanins, table };
  });
  return { inputCount, gates, outputs: reader.list(() => reader.number(inputCount + gates.length)) };
}
