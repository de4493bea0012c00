import { bitNamesOf, type Shell, type Word } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import type { Certificate, Metric } from "../error/metrics.ts";
import { identifier, legalName } from "../formats/verilog/names.ts";
import { cellModel, definedOnce, MODELS_GUARD, writeVerilog } from "../formats/verilog/writer.ts";
import type { ModelledCircuit } from "./modelled-circuit.ts";

const MOST_EXHAUSTED_INPUTS = 16;
const DRAWN_VECTORS = 10_000;
export const MISMATCHES_SHOWN = 10;

/** What one vector adds to a word's total, in terms of the testbench's `y`, `z` and `distance`. */
const TERMS: Readonly<Record<Exclude<Metric, "er" | "nhd" | "wce" | "variance">, (word: Word) => string>> = {
  med: () => "distance",
  nmed: (word) => `distance / (2.0 ** ${word.bits.length} - 1)`,
  mred: () => "distance / (size < 1 ? 1.0 : size)",
  mse: () => "distance * distance",
  bias: () => "(z < y ? -distance : distance)",
};

/** Statements that add one vector to the totals, one for each word. */
export function tallyOf(words: readonly Word[], width: number, metric: Metric): string[] {
  if (metric === "variance") throw new RangeError("variance is never the main metric of a study");
  if (metric === "er") return ["total0 = total0 + (got != exact);"];
  if (metric === "nhd")
    return [`for (k = 0; k < ${width}; k = k + 1) total0 = total0 + (got[k] != exact[k]) / ${width}.0;`];
  return words.flatMap((word, index) => {
    const read = (bus: string) => {
      const bits = `{${word.bits
        .map((bit) => `${bus}[${bit}]`)
        .toReversed()
        .join(", ")}}`;
      return word.signed ? `$signed(${bits})` : bits;
    };
    const total = `total${index}`;
    return [
      `y = ${read("exact")};`,
      `z = ${read("got")};`,
      ...(word.modular ? [`z = z - y;`, `z = y + $signed(z[${word.bits.length - 1}:0]);`] : []),
      "size = y < 0 ? -y : y;",
      "distance = z < y ? y - z : z - y;",
      metric === "wce"
        ? `if (distance > ${total}) ${total} = distance;`
        : `${total} = ${total} + ${TERMS[metric](word)};`,
    ];
  });
}

export function claimOf({ estimate, upperBound, guarantee }: Certificate): string {
  const size = Math.abs(estimate);
  return guarantee === "none" ? `about ${size}, with no guarantee` : `certified: ${size}, at most ${upperBound}`;
}

export const indented = (depth: number, lines: readonly string[]) =>
  lines.map((line) => `${"  ".repeat(depth)}${line}\n`).join("");

/** The error must be the certified one where every input was tried. A worst case holds for any vectors. */
function verdictOf(certificate: Certificate, isExhaustive: boolean, totals: readonly string[]) {
  const { metric, estimate, upperBound, kind } = certificate;
  const [least, most] = [Math.abs(estimate) * (1 - 1e-9), upperBound * (1 + 1e-9)].map((bound) =>
    bound.toExponential(),
  );
  const tooLarge = `error > ${most}`;
  const isWrong = isExhaustive && kind === "exact" ? `error < ${least} || ${tooLarge}` : metric === "wce" && tooLarge;
  return [
    ...totals.flatMap((total) => [
      `size = (${total} < 0 ? -${total} : ${total})${metric === "wce" ? "" : " / VECTORS"};`,
      "if (size > error) error = size;",
    ]),
    `$display("${metric} against the exact circuit: %.9g (${claimOf(certificate)})", error);`,
    ...(isWrong ? [`if (${isWrong}) $fatal(1, "FAIL: the error is not the certified one");`] : []),
  ];
}

/** By position, so that no port's name matters. */
export function connections({ ports }: Shell, outputBus: string): string {
  const next = { input: 0, output: 0 };
  const slices = ports.map((port) => {
    const low = next[port.direction];
    next[port.direction] += bitNamesOf(port).length;
    return `${port.direction === "input" ? "stimulus" : outputBus}[${next[port.direction] - 1}:${low}]`;
  });
  return slices.join(", ");
}

/** A netlist of genlib cells brings their models itself. */
export function libertyModels({ target, network }: ModelledCircuit): string {
  if (target.kind !== "cells" || target.library.format === "genlib") return "";
  const cells = new Set(network.gates.flatMap((gate) => gate.cell ?? []));
  return `\n${MODELS_GUARD}\n${[...cells].map((cell) => definedOnce(cellModel(target.library, cell))).join("")}\`endif\n`;
}

/** Checks a netlist against the point's logic on every vector, and works out its error against the exact circuit. */
export function writeTestbench(modelled: ModelledCircuit): string {
  const { shell, network, exact, words, inputs } = modelled;
  const certificate = inputs.kind === "uniform" ? modelled.certificate : undefined;
  const moduleName = (suffix: string) => identifier(legalName(shell.name + suffix));
  const model = (suffix: string, logic: Network) =>
    writeVerilog({ ...shell, name: shell.name + suffix, network: logic });
  const { inputCount, outputs } = network;
  const isExhaustive = inputCount <= MOST_EXHAUSTED_INPUTS;
  const stimulus = isExhaustive
    ? ["stimulus = vector;"]
    : [`for (k = 0; k < ${inputCount}; k = k + 32) drawn = {drawn, $random(seed)};`, "stimulus = drawn;"];
  // Not an array: Icarus can lose a write to an array of reals that follows a comparison.
  const totals = Array.from({ length: Math.max(1, words.length) }, (_, index) => `total${index}`);
  const widest = words.reduce((most, word) => Math.max(most, word.bits.length), 0);
  return `// A self-checking testbench, written by axfront. It prints PASS, or FAIL with a status other than 0:
//   iverilog -o bench THIS_FILE NETLIST.v && vvp bench
module ${moduleName("_tb")};
  localparam VECTORS = ${isExhaustive ? 2 ** inputCount : DRAWN_VECTORS};
  reg [${Math.max(inputCount, 1) - 1}:0] stimulus${isExhaustive ? "" : ", drawn"};
  wire [${outputs.length - 1}:0] got, expected, exact;
  reg signed [${widest + 1}:0] y, z;
  real ${totals.map((total) => `${total} = 0`).join(", ")};
  real distance, size, error;
  integer vector, k, seed, mismatches;

  ${moduleName("")} under_test (${connections(shell, "got")});
  ${moduleName("_expected")} expected_model (${connections(shell, "expected")});
  ${moduleName("_exact")} exact_model (${connections(shell, "exact")});

  initial begin
    seed = 1;
    mismatches = 0;
    error = 0;
    for (vector = 0; vector < VECTORS; vector = vector + 1) begin
${indented(3, stimulus)}      #100;
      if (got !== expected) begin
        if (mismatches < ${MISMATCHES_SHOWN}) $display("inputs %h: got %h, expected %h", stimulus, got, expected);
        mismatches = mismatches + 1;
      end
${indented(3, certificate ? tallyOf(words, outputs.length, certificate.metric) : [])}    end
    if (mismatches > 0) $fatal(1, "FAIL: %0d of %0d vectors differ", mismatches, VECTORS);
${indented(2, certificate ? verdictOf(certificate, isExhaustive, totals) : [])}    $display("PASS: %0d vectors", VECTORS);
    $finish;
  end
endmodule

${model("_expected", network)}
${model("_exact", exact)}${libertyModels(modelled)}`;
}
