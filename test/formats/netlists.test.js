// Netlists as vendors' tools write them: FPGA primitives, and placed cells.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { InputError } from "../../shared/base/input-error.ts";
import { Random } from "../../shared/base/random.ts";
import { XILINX_PRIMITIVES } from "../../shared/formats/netlist/xilinx.ts";
import { readGateLevel } from "../../shared/formats/verilog/gate-level.ts";
import { writeVerilog } from "../../shared/formats/write.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { damagedCopies } from "../support/damage.js";
import { commandPath, testNeeding } from "../support/needs.js";
import { fieldsOf, icarus, parse, valuesOf } from "./circuit-files.js";

/** Keeps the gate-level reader from a module, so that Yosys reads it. */
const forYosys = (text) => text.replace("endmodule", "localparam UNUSED = 0;\nendmodule");

const VIVADO = `\`timescale 1 ps / 1 ps
(* NotValidForBitStream *)
module add2 (a, b, y);
  input [1:0]a;
  input [1:0]b;
  output [2:0]y;
  wire \\<const0> ;
  wire [1:0]p;
  wire [3:0]\\NLW_y[2]_CO_UNCONNECTED ;
  wire [3:0]\\NLW_y[2]_O_UNCONNECTED ;
  GND GND (.G(\\<const0> ));
  INV a_inv (.I(a[1]), .O(n));
  (* SOFT_HLUTNM = "soft_lutpair0" *)
  LUT2 #(
    .INIT(4'h6))
    \\p[0]_i_1 (.I0(a[0]), .I1(b[0]), .O(p[0]));
  LUT2 #(.INIT(4'b10_01)) \\p[1]_i_1 (.I0(n), .I1(b[1]), .O(p[1]));
  CARRY4 \\y[2]_i_1 (.CI(\\<const0> ), .CO({\\NLW_y[2]_CO_UNCONNECTED [3:2],y[2],\\NLW_y[2]_CO_UNCONNECTED [0]}),
    .DI({1'b0,1'b0,a}), .O({\\NLW_y[2]_O_UNCONNECTED [3:2],y[1:0]}), .S({1'b0,1'b0,p}), .CYINIT(undriven));
endmodule
\`ifndef GLBL
\`define GLBL
module glbl ();
  tri1 up; reg GSR_int; tri (weak1, strong0) LOCK = up;
  initial begin GSR_int = 1'b1; #(100) GSR_int = 1'b0; end
endmodule
\`endif
`;
const SUMS = fieldsOf(2, 2).map(([a, b]) => a + b);

test("Vivado's netlist is read directly, and alike through Yosys, beside a library that has an INV too", async () => {
  const { library } = await loadTarget();
  expect(valuesOf(readGateLevel([{ name: "add2.v", text: VIVADO }], { library }))).toEqual(SUMS);
  expect(valuesOf(await parse({ "add2.v": forYosys(VIVADO) }, { library }))).toEqual(SUMS);
});

test("primitives by position, with defparam, and in BLIF", async () => {
  const verilog = "module m (input [1:0] a, output y); LUT3 l (y, a[0], a[1], 1); defparam l.INIT = 8'h20; endmodule";
  const blif = ".model m\n.inputs a b\n.outputs y\n.subckt LUT2 I0=a I1=b O=y\n.cname l\n.param INIT 0010\n.end\n";
  for (const files of [{ "m.v": verilog }, { "m.eblif": blif }])
    expect(valuesOf(await parse(files))).toEqual([0, 1, 0, 0]);
});

test("a DSP block is refused with a remedy", async () => {
  const text = "module m (input a, output y); DSP48E1 d (.A(a), .P(y)); endmodule";
  await expect(parse({ "m.v": text })).rejects.toThrow(/m.v:1: cell "DSP48E1" is a DSP block; give the RTL/);
});

testNeeding("yosys", "iverilog")("each primitive that Yosys has a model of behaves as that model", async () => {
  const models = readFileSync(join(dirname(commandPath("yosys")), "../share/yosys/xilinx/cells_sim.v"), "utf8");
  const modelOf = (type) => new RegExp(String.raw`^module ${type}\b[^]*?^endmodule`, "m").exec(models)?.[0];
  const types = [...XILINX_PRIMITIVES.keys()].filter((type) => modelOf(type) && !type.startsWith("FDCP"));
  expect(types).toEqual(
    expect.arrayContaining(["LUT1", "LUT6_2", "CARRY4", "CARRY8", "MUXF7", "FDRE", "FDPE_1", "SRLC32E"]),
  );
  const random = new Random(5);
  const widthOf = (pin) => Number(/\[(\d+)/.exec(pin)?.[1] ?? 0) + 1;
  let outputs = 0;
  const instances = [...types, ...types].map((type, index) => {
    const primitive = XILINX_PRIMITIVES.get(type);
    const source = (pin) =>
      /^(C|CLK)$/.test(pin) ? "clk" : /^(CLR|PRE)$/.test(pin) ? "x[0]" : `x[${1 + random.below(15)}]`;
    const pins = [
      ...primitive.inputs.map((pin) => [pin, Array.from({ length: widthOf(pin) }, () => source(pin))]),
      ...primitive.outputs.map((pin) => [pin, Array.from({ length: widthOf(pin) }, () => `y[${outputs++}]`)]),
    ];
    const bits = /^FD/.test(type)
      ? 1
      : /^LUT/.test(type)
        ? 2 ** Number(type[3])
        : Number(/^SRLC?(\d+)/.exec(type)?.[1] ?? 0);
    const settings = [
      ...(bits ? [`.INIT(${bits}'b${Array.from({ length: bits }, () => random.below(2)).join("")})`] : []),
      ...(index >= types.length && /^FD.E$/.test(type) ? [".IS_C_INVERTED(1'b1)", ".IS_D_INVERTED(1'b1)"] : []),
      ...(index >= types.length && type === "CARRY8" ? ['.CARRY_TYPE("DUAL_CY4")'] : []),
    ];
    const connections = pins.map(([pin, nets]) => `.${pin.replace(/\[.*/, "")}({${nets}})`);
    return `${type} ${settings.length > 0 ? `#(${settings})` : ""} u${index} (${connections});`;
  });
  const text = `module given (input clk, input [15:0] x, output [${outputs - 1}:0] y);\n${instances.join("\n")}\nendmodule`;
  const ours = writeVerilog({ ...(await parse({ "given.v": text })), name: "ours" });
  const bench = `module bench; reg clk; reg [15:0] x = 0; wire [${outputs - 1}:0] y, z; given g (clk, x, y); ours o (clk, x, z);
    initial repeat (600) begin #1 x = $random; x[0] = x[3:0] == 0; #1 clk = clk !== 1; #1 $display("%b %b", y, z); end endmodule`;
  const rows = await icarus({
    "models.v": types.map(modelOf).join("\n"),
    "given.v": text,
    "ours.v": ours,
    "bench.v": bench,
  });
  expect(rows).toHaveLength(600);
  expect(rows.filter((row) => !/^([01]+) \1$/.test(row))).toEqual([]);
});

const PLACED = `module placed (VPWR, a, b,
  \`ifdef USE_POWER_PINS
    VGND,
  \`endif
  y);
  input VPWR;
  \`ifdef USE_POWER_PINS
  inout VGND;
  \`else
  supply0 VGND;
  \`endif
  input a, b; output y;
  NOR3 g (.A(a), .B(b), .C(VGND), .Y(y), .VGND(VGND), .VNB(VGND), .VPB(VPWR), .VPWR(VPWR));
  TAPCELL_X1 PHY_0 ();
  decap_12 FILLER_0_3 (.VPWR(VPWR), .VGND(VGND));
  ANTENNA_X1 ANTENNA_1 (.A(a), .VDD(VPWR));
endmodule`;

test.each([{}, { USE_POWER_PINS: 1 }])(
  "a placed netlist loses its supplies, taps, fillers and diodes: %j",
  async (defines) => {
    const { library } = await loadTarget();
    for (const text of [PLACED, forYosys(PLACED)]) {
      const circuit = await parse({ "placed.v": text }, { library, defines });
      expect([circuit.ports.map(({ name }) => name), valuesOf(circuit)]).toEqual([
        ["a", "b", "y"],
        [1, 0, 0, 0],
      ]);
    }
  },
);

test("an unknown cell on a signal, and an inout that is no supply, are still refused", async () => {
  const { library } = await loadTarget();
  await expect(parse({ "m.v": PLACED.replace("PHY_0 ()", "PHY_0 (.A(a))") }, { library })).rejects.toThrow(
    "unknown cell",
  );
  await expect(parse({ "m.v": PLACED.replace("input a,", "inout a; input") }, { library })).rejects.toThrow(
    '"a" is inout',
  );
});

test("damaged netlists are read, left to Yosys or refused clearly", async () => {
  const { library } = await loadTarget();
  let read = 0;
  for (const bytes of [VIVADO, PLACED].flatMap((text) => [...damagedCopies(Buffer.from(text))])) {
    try {
      if (readGateLevel([{ name: "m.v", text: bytes.toString() }], { library })) read++;
    } catch (error) {
      expect(error, bytes.toString()).toBeInstanceOf(InputError);
    }
  }
  expect(read).toBeGreaterThan(20);
});
