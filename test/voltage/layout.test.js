import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { TABLES } from "../../shared/circuit/truth-table.ts";
import { clockedToggles } from "../../shared/voltage/activity.ts";
import { packClusters } from "../../shared/voltage/clusters.ts";
import { DEFAULT_FPGA, nominalSupply } from "../../shared/voltage/device.ts";
import { place } from "../../shared/voltage/placement.ts";
import { randomNetwork } from "../support/networks.js";
import { fpgaChip, readBlocks, vtrNetlist } from "./support.js";

test("clusters hold every item once, within their limits, and are nearly full", () => {
  for (let seed = 0; seed < 10; seed++) {
    const { inputCount, gates } = randomNetwork(seed, { inputs: 30, gates: 400 });
    const items = gates.map((gate, index) => ({ inputs: gate.fanins, outputs: [inputCount + index] }));
    const clusters = packClusters(items, { size: 10, inputs: 24 });
    expect(clusters.flat().sort((left, right) => left - right)).toEqual([...items.keys()]);
    expect(clusters.length).toBeLessThan(52);
    for (const members of clusters) {
      const inputs = new Set(members.flatMap((member) => items[member].inputs));
      for (const member of members) inputs.delete(inputCount + member);
      expect(members.length).toBeLessThanOrEqual(10);
      expect(inputs.size).toBeLessThanOrEqual(24);
    }
  }
});

test("annealing lays out a mesh within twice the shortest wiring", () => {
  const side = 10;
  const sites = Array.from({ length: side * side }, (_, at) => ({ x: at % side, y: Math.floor(at / side) }));
  const nets = sites.flatMap(({ x, y }, at) => [...(x > 0 ? [[at, at - 1]] : []), ...(y > 0 ? [[at, at - side]] : [])]);
  const placed = place({ sites: [sites], kinds: sites.map(() => 0), nets }, new Random(1));
  const lengthOf = ([from, to]) => Math.abs(placed[from].x - placed[to].x) + Math.abs(placed[from].y - placed[to].y);
  expect(new Set(placed).size).toBe(sites.length);
  // At random it would be 6.6 times the shortest.
  expect(nets.reduce((sum, net) => sum + lengthOf(net), 0)).toBeLessThan(2 * nets.length);
});

test.each([
  [32, 4, 1],
  [33, 4, 2],
  [16, 12, 2],
  [3, 15, 3],
])("%i RAM slices with %i address bits take %i blocks", (slices, addressBits, ramBlocks) => {
  const chip = fpgaChip(readBlocks(vtrNetlist(1, { slices, addressBits })));
  expect(chip.design.usage).toMatchObject({ ramBlocks, dspBlocks: 1, flipFlops: 8 });
});

test("a path runs from a RAM through two multipliers, and slows with its own tiles only", () => {
  const wireless = structuredClone(DEFAULT_FPGA);
  Object.assign(wireless.routing, { delayNs: 0, entryNs: 0, localNs: 0 });
  const blocks = ["multiply a=p b=i out=o", "multiply a=r b=i out=p", "single_port_ram addr=i data=i we=i out=r"];
  const text = `.model m\n.inputs i\n.outputs o\n${blocks.map((block) => `.subckt ${block}\n`).join("")}.end\n`;
  const chip = fpgaChip(readBlocks(text), wireless);
  const delayAt = (celsius) => chip.timing(nominalSupply(wireless), celsius).delay;
  const cool = chip.uniform(25);
  expect(delayAt(cool)).toBeCloseTo(wireless.ram.clockToOutputNs + 2 * wireless.dsp.delayNs, 9);
  expect([...cool.keys()].filter((tile) => delayAt(cool.with(tile, 90)) > delayAt(cool))).toHaveLength(3);
});

test.each([
  ["multiply a=o b=i out=o", /loop through a multiplier/],
  ["single_port_ram addr=i data[1]=i out=o", /top.blif:4: .*no pin "data\[1\]"/],
  ["multiply a=i b=lost out=o", /top.blif:4: nothing drives net "lost"/],
])("refuses .subckt %s", (block, message) => {
  expect(() => fpgaChip(readBlocks(`.model m\n.inputs i\n.outputs o\n.subckt ${block}\n.end\n`))).toThrow(message);
});

test("a clocked counter's bits toggle at halving rates, and its input at the given one", () => {
  const gates = [
    { fanins: [1], table: TABLES.not },
    { fanins: [1, 2], table: TABLES.xor },
  ];
  const counter = { network: { inputCount: 3, gates, outputs: [0, 3, 4] }, registers: [{}, {}] };
  const [input, low, high] = clockedToggles(counter, 0.1, new Random(1));
  expect(input).toBeCloseTo(0.1, 2);
  expect([low, high]).toEqual([1, 0.5]);
});
