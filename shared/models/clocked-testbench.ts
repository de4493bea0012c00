// The testbench of a netlist with registers: runs from reset, compared at the ports in every cycle.
import { libraryOf, type OtherCell } from "../circuit/cell-library.ts";
import { portBitNames } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import { powerUpValue, withoutUnusedRegisters } from "../circuit/registers.ts";
import { findResets } from "../clocked/resets.ts";
import { tableOfLogic } from "../formats/libraries/cell-function.ts";
import { identifier, legalName } from "../formats/verilog/names.ts";
import { definedOnce, expression, MODELS_GUARD, writeVerilog } from "../formats/verilog/writer.ts";
import { RESET_CYCLES } from "../simulation/runs.ts";
import type { ModelledCircuit } from "./modelled-circuit.ts";
import { claimOf, connections, indented, libertyModels, MISMATCHES_SHOWN, tallyOf } from "./testbench.ts";

const TOTAL_CYCLES = 10_000;
/** Of a run, where the study has no length for it. */
const USUAL_CYCLES = 1000;

const written = (name: string) => identifier(legalName(name));

function flipFlopModel({ name, inputs, outputs, flipFlop }: OtherCell): string {
  if (!flipFlop) return "";
  const { logic, clock, resets } = flipFlop;
  const operands = [...inputs.map(written), "axfront_state"];
  const functionOf = (output: number) =>
    expression(tableOfLogic({ ...logic, outputs: [logic.outputs[output]] }), operands);
  const edge = (pin: string, isRising: boolean) => `${isRising ? "posedge" : "negedge"} ${written(pin)}`;
  const events = [edge(clock.pin, clock.edge === "rising"), ...resets.map(({ pin, level }) => edge(pin, level))];
  const clears = resets.map(
    ({ pin, level, value }) => `if (${level ? "" : "!"}${written(pin)}) axfront_state <= ${Number(value)}; else `,
  );
  const ports = [...inputs.map((pin) => `input ${written(pin)}`), ...outputs.map((pin) => `output ${written(pin)}`)];
  const body = [
    "reg axfront_state;",
    `always @(${events.join(" or ")}) ${clears.join("")}axfront_state <= ${functionOf(outputs.length)};`,
    ...outputs.map((pin, output) => `assign ${written(pin)} = ${functionOf(output)};`),
  ];
  return `module ${written(name)} (${ports.join(", ")});\n${indented(1, body)}endmodule\n`;
}

/** Of the flip-flop cells that the netlist has. */
function flipFlopModels({ shell, network, target }: ModelledCircuit): string {
  const library = libraryOf(target);
  const netlist = writeVerilog({ ...shell, network }, library);
  const cells = library?.otherCells?.filter(
    ({ name, flipFlop }) => flipFlop && netlist.includes(`\n  ${written(name)} `),
  );
  return cells?.length
    ? `\n${MODELS_GUARD}\n${cells.map((cell) => definedOnce(flipFlopModel(cell))).join("")}\`endif\n`
    : "";
}

/** Checks a netlist against the point's logic and its control against the exact circuit's, and works out its error. */
export function writeClockedTestbench(modelled: ModelledCircuit): string {
  const { shell, network, exact, inputs, scope, runs } = modelled;
  const [inputCount, outputCount] = (["input", "output"] as const).map((side) => portBitNames(shell, side).length);
  const resets = scope?.resets ?? findResets({ ...shell, network: exact }).resets;
  const cycles = runs?.cycles ?? USUAL_CYCLES;
  const words = modelled.words
    .map((word) => ({ ...word, bits: word.bits.filter((bit) => bit < outputCount) }))
    .filter(({ bits }) => bits.length > 0);
  const { certificate } = modelled;
  const isCertified = certificate?.cycles !== undefined && inputs.kind === "uniform";
  // The models start as the study's runs do, so that their difference is known in every cycle.
  const registers = shell.registers.map((register) => ({ ...register, initial: powerUpValue(register) }));
  const model = (suffix: string, logic: Network) =>
    writeVerilog(withoutUnusedRegisters({ ...shell, registers, name: shell.name + suffix, network: logic }));
  const implicitClock = shell.registers.every(({ clock }) => clock) ? "" : ", clock";
  const instance = (suffix: string, name: string, bus: string) =>
    `${written(shell.name + suffix)} ${name} (${connections(shell, bus)}${implicitClock});`;
  const clocks = new Set(shell.registers.flatMap(({ clock }) => clock?.input ?? []));
  const drivers = Array.from({ length: inputCount }, (_, input) => {
    const reset = resets.find((each) => each.input === input);
    const source = clocks.has(input) ? "clock" : reset ? `${reset.level ? "" : "!"}resetting` : `drawn[${input}]`;
    return `assign stimulus[${input}] = ${source};`;
  });
  const control = Array.from({ length: outputCount }, (_, port) => Number(scope?.exactPorts.includes(port) === true));
  const totals = Array.from({ length: Math.max(1, words.length) }, (_, index) => `total${index}`);
  const metric = certificate?.metric;
  const tally = metric ? tallyOf(words, outputCount, metric) : [];
  const claim = certificate && isCertified ? claimOf(certificate) : "the study's limit is for other conditions";
  const verdict = metric && [
    ...totals.flatMap((total) => [
      `size = (${total} < 0 ? -${total} : ${total})${metric === "wce" ? "" : " / (RUNS * CYCLES)"};`,
      "if (size > error) error = size;",
    ]),
    `$display("${metric} against the exact circuit: %.9g (${claim})", error);`,
    ...(isCertified && metric === "wce"
      ? [
          `if (error > ${certificate.upperBound.toExponential()}) $fatal(1, "FAIL: the error is not the certified one");`,
        ]
      : []),
  ];
  return `// A self-checking testbench, written by axfront. It prints PASS, or FAIL with a status other than 0:
//   iverilog -o bench THIS_FILE NETLIST.v && vvp bench
module ${written(`${shell.name}_tb`)};
  localparam CYCLES = ${cycles}, RUNS = ${resets.length > 0 ? Math.ceil(TOTAL_CYCLES / cycles) : 1};
  // The ports that must equal the exact circuit's in every cycle.
  localparam [${outputCount - 1}:0] CONTROL = ${outputCount}'b${control.reverse().join("")};
  reg clock = 0, resetting = 0;
  reg [${Math.max(inputCount, 1) - 1}:0] drawn = 0;
  wire [${Math.max(inputCount, 1) - 1}:0] stimulus;
  wire [${outputCount - 1}:0] netlist, got, exact;
  reg signed [${Math.max(0, ...words.map(({ bits }) => bits.length)) + 1}:0] y, z;
  real ${totals.map((total) => `${total} = 0`).join(", ")};
  real distance, size, error = 0;
  integer run, cycle, k, seed = 1, mismatches = 0, unknown = 0;

${indented(1, drivers)}  ${instance("", "under_test", "netlist")}
  ${instance("_expected", "expected_model", "got")}
  ${instance("_exact", "exact_model", "exact")}

  task tick;
    begin
      #100 clock = 1;
      #100 clock = 0;
      #100;
    end
  endtask

  initial begin
    for (run = 0; run < RUNS; run = run + 1) begin
      drawn = 0;
      #100 resetting = 1;
      repeat (${resets.length > 0 ? RESET_CYCLES : 0}) tick;
      resetting = 0;
      for (cycle = 0; cycle < CYCLES; cycle = cycle + 1) begin
        for (k = 0; k < ${inputCount}; k = k + 32) drawn = {drawn, $random(seed)};
        #100;
        // A register without a reset is unknown until it is loaded.
        if (^netlist === 1'bx) unknown = unknown + 1;
        if ((|(netlist ^ got) | |((got ^ exact) & CONTROL)) === 1'b1) begin
          if (mismatches < ${MISMATCHES_SHOWN}) $display("run %0d, cycle %0d: got %h, expected %h, exact %h", run, cycle, netlist, got, exact);
          mismatches = mismatches + 1;
        end
${indented(4, tally)}        tick;
      end
    end
    if (mismatches > 0) $fatal(1, "FAIL: %0d of %0d cycles differ", mismatches, RUNS * CYCLES);
    if (unknown == RUNS * CYCLES) $fatal(1, "FAIL: the outputs are unknown (x) in every cycle");
    if (unknown > 0) $display("some output is unknown (x) in %0d cycles", unknown);
${indented(2, verdict || [])}    $display("PASS: %0d runs of %0d cycles", RUNS, CYCLES);
    $finish;
  end
endmodule

${model("_expected", network)}
${model("_exact", exact)}${libertyModels(modelled)}${flipFlopModels(modelled)}`;
}
