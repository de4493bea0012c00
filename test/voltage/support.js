import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { parseBlifModels } from "../../shared/formats/blif/models.ts";
import { blockCircuitOfBlif } from "../../shared/voltage/block-circuit.ts";
import { DEFAULT_FPGA } from "../../shared/voltage/device.ts";
import { implement } from "../../shared/voltage/implement.ts";

/** A netlist as VTR writes them: a memory, then a multiplier, then random LUTs and latches. */
export function vtrNetlist(seed, { luts = 60, slices = 8, addressBits = 4 } = {}) {
  const random = new Random(seed);
  const names = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);
  const bus = (pin, nets) => nets.map((net, bit) => `${pin}[${bit}]=${net}`).join(" ");
  const [inputs, states, read, product] = [names("i", 16), names("q", 8), names("r", slices), names("p", 4)];
  const lines = [".model top", `.inputs clk ${inputs.join(" ")}`, `.outputs n${luts - 1} p3`, ".names unconn"];
  for (const [bit, net] of read.entries()) {
    const address = bus("addr", [...inputs.slice(0, addressBits), "unconn"]);
    lines.push(`.subckt single_port_ram clk=clk we=i15 data=${states[bit % 8]} ${address} out=${net} \\\n`);
  }
  lines.push(`.subckt multiply ${bus("a", read.slice(0, 2))} ${bus("b", states.slice(0, 2))} ${bus("out", product)}`);
  const nets = [...inputs, ...states, ...read, ...product];
  for (const net of names("n", luts)) {
    const fanins = random.shuffle(nets.slice(-30)).slice(0, 3);
    lines.push(`.names ${fanins.join(" ")} ${net}`, "100 1", "010 1", "001 1", "111 1");
    nets.push(net);
  }
  for (const [index, state] of states.entries()) lines.push(`.latch ${nets.at(-1 - index)} ${state} re clk 0`);
  return `${lines.join("\n")}\n.end\n`;
}

export const readBlocks = (text) => blockCircuitOfBlif(parseBlifModels(text, "top.blif"));

export function fpgaChip(circuit, device = DEFAULT_FPGA, seed = 1) {
  return implement(circuit, { target: { kind: "lut", size: 6 }, device, inputs: { kind: "uniform" }, seed });
}

export const multiplierChip = () => fpgaChip(generateCircuit("mul4"));
