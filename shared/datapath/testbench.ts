// A Verilog test bench that holds any netlist of a datapath against the results of a run.
import { identifier } from "../formats/verilog/names.ts";
import type { Feed, Results } from "./feed.ts";
import type { Datapath } from "./graph.ts";

const VECTORS_FILE = "vectors.hex";

/** By file name. Each line of the vectors holds the inputs, then the outputs. */
export function testbenchFiles({ graph, inputs, outputs }: Datapath, { columns, count }: Feed, results: Results) {
  const ports = [...inputs, ...outputs];
  const hex = (value: number, port: number) => (value < 0 ? value + 2 ** ports[port].width : value).toString(16);
  const lineOf = (vector: number) =>
    [...columns.map(({ at }) => at(vector)), ...results.map((values) => values[vector])].map(hex).join(" ");
  const lines = Array.from({ length: count }, (_, vector) => Buffer.from(`${lineOf(vector)}\n`));

  const stored = (nodes: typeof inputs) => nodes.map(({ id }) => `file_${id}`).join(", ");
  const connections = [
    ...inputs.map(({ id }) => `.${identifier(id)}(file_${id})`),
    ...outputs.map(({ id }) => `.${identifier(id)}(result_${id})`),
  ];
  const testbench = `module ${graph.name}_testbench;
${ports.map(({ id, width }) => `  reg [${width - 1}:0] file_${id};`).join("\n")}
${outputs.map(({ id, width }) => `  wire [${width - 1}:0] result_${id};`).join("\n")}
  ${identifier(graph.name)} datapath (${connections.join(", ")});

  integer source, matching = 0;
  initial begin
    source = $fopen("${VECTORS_FILE}", "r");
    while ($fscanf(source, "${ports.map(() => "%h").join(" ")}", ${stored(ports)}) == ${ports.length}) begin
      #1 if ({${outputs.map(({ id }) => `result_${id}`).join(", ")}} === {${stored(outputs)}}) matching = matching + 1;
    end
    $display("%s: %0d of ${count} vectors match", matching == ${count} ? "PASS" : "FAIL", matching);
    $finish;
  end
endmodule
`;
  return { "testbench.v": testbench, [VECTORS_FILE]: Buffer.concat(lines) };
}
