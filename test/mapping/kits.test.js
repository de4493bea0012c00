// Libraries as their kits ship them, and what is exported to them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { startService } from "../../infra/local/cluster.ts";
import { measure } from "../../services/library/index.ts";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { writeVerilog } from "../../shared/formats/write.ts";
import { delayOf } from "../../shared/mapping/costs.ts";
import { remap } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { call, ended } from "../cluster/support.js";
import { folderWith, icarus, parse, tool } from "../formats/circuit-files.js";
import { referencePath, testNeeding } from "../support/needs.js";
import { axfront } from "../support/run.js";

const pins = (names) => names.map((name) => `pin (${name}) { direction : input; capacitance : 1; }`).join(" ");
const gate = (name, area, inputs, formula) =>
  `cell (${name}) { area : ${area}; ${pins(inputs)} pin (Y) { direction : output; function : "${formula}"; } }`;
const flipFlop = (name, area, inputs, behaviour, output = "Q") =>
  `cell (${name}) { area : ${area}; ff (S, SN) { ${behaviour} } ${pins(inputs)} pin (${output}) { direction : output; function : "S"; } }`;
const library = (name, ...cells) => `library (${name}) {\n${cells.join("\n")}\n}\n`;

const KIT = {
  "inv.lib": library("inv", gate("NOT1", 1, ["A"], "!A")),
  "logic.lib.gz": gzipSync(
    library("logic", gate("NANDxp", 1, ["A", "B"], "!(A B)"), gate("NORx1", 2, ["A", "B"], "!(A + B)")),
  ),
  "seq.lib": library(
    "seq",
    flipFlop("FALLING", 4, ["D", "CKN", "RN"], 'next_state : "D"; clocked_on : "!CKN"; clear : "!RN";'),
    flipFlop("RISING", 9, ["D", "CK", "RN"], 'next_state : "D"; clocked_on : "CK"; clear : "!RN";'),
    flipFlop("INVERTING", 5, ["D", "CK"], 'next_state : "!D"; clocked_on : "CK";', "QN"),
  ),
};
const pathsIn = (folder) => Object.keys(KIT).map((name) => join(folder, name));
const cellsIn = (verilog) => [...new Set(verilog.match(/\w+(?= g\d+ )/g))].sort();

async function exported(source, target) {
  const circuit = await parse({ "m.v": source });
  return writeVerilog(
    { ...circuit, network: await remap(circuit.network, target, { recipe: "choices" }) },
    target.library,
  );
}

test("explore maps to the cells of all files, one of them gzip, but for those not to be used", async () => {
  const cwd = folderWith(KIT);
  const line =
    "explore gen:mul2 --metric med --max-error 1 --jobs 1 --threads 1 --methods prune --out out --dont-use *xp --dont-use none";
  const { stderr } = await axfront([...line.split(" "), "--target", "inv.lib", "logic.lib.gz", "--target", "seq.lib"], {
    cwd,
  });
  expect(stderr).toContain('--dont-use "none" matches no cell');
  expect(cellsIn(readFileSync(join(cwd, "out/best.v"), "utf8"))).toEqual(["NORx1", "NOT1"]);
});

test("files that make no one library are refused, and their order does not matter", async () => {
  const folder = folderWith({ ...KIT, "slow.lib": KIT["inv.lib"], "a.genlib": "GATE I 1 O=!a; PIN * INV 1 9 1 0 1 0" });
  const paths = pathsIn(folder);
  expect(await loadTarget(paths.toReversed())).toEqual(await loadTarget(paths));
  await expect(loadTarget([...paths, join(folder, "slow.lib")])).rejects.toThrow(
    /slow.lib: cell "NOT1" is in .*inv.lib too/,
  );
  await expect(loadTarget([...paths, join(folder, "a.genlib")])).rejects.toThrow("all Liberty or all genlib");
  await expect(loadTarget(["lut4", "lut6"])).rejects.toThrow("there is one target");
  await expect(loadTarget(paths[1])).rejects.toThrow("give each with --target");
  await expect(loadTarget(paths, { dontUse: ["N?T*"] })).rejects.toThrow("--dont-use leaves none");
});

const COUNTER = `module m (input clk, rst_n, input signed [1:0] step, output reg signed [2:0] count, output seen);
  reg last; assign seen = last & step[1];
  always @(posedge clk) last <= step[0];
  always @(posedge clk or negedge rst_n) if (!rst_n) count <= 1; else count <= count + step;
endmodule`;

test("registers get cells of their own edge, and the export has no error against its source", async () => {
  const folder = folderWith({ ...KIT, "m.v": COUNTER });
  const verilog = await exported(COUNTER, await loadTarget(pathsIn(folder)));
  expect(cellsIn(verilog).filter((name) => !name.startsWith("N"))).toEqual(["INVERTING", "RISING"]);
  expect(verilog.match(/\.CK\(\w+\)/g)).toEqual(Array(4).fill(".CK(clk)"));
  const notes = [];
  const options = { target: pathsIn(folder), onNote: (note) => notes.push(note) };
  const { er } = await measure(join(folder, "m.v"), join(folderWith({ "net.v": verilog }), "net.v"), options);
  expect([er, notes.filter((note) => !note.includes("cut out"))]).toEqual([0, []]);
  expect(await exported(COUNTER, await loadTarget(pathsIn(folder), { dontUse: ["RISING"] }))).toContain("FALLING");
  await parse({ "m.v": COUNTER }, { ...options, library: (await loadTarget(pathsIn(folder).slice(0, 2))).library });
  expect(notes.at(-1)).toContain("the library has no flip-flop");
});

testNeeding(
  "sta",
  "iverilog",
  "yosys",
)("signed ports link in OpenSTA, and are signed to Icarus, Yosys and us", async () => {
  const target = await loadTarget(pathsIn(folderWith(KIT)));
  const netlist = await exported(
    "module m (input signed [1:0] a, output signed [2:0] y); assign y = a - 1; endmodule",
    target,
  );
  const models = `module NOT1 (input A, output Y); assign Y = !A; endmodule
    module NANDxp (input A, B, output Y); assign Y = !(A & B); endmodule
    module NORx1 (input A, B, output Y); assign Y = !(A | B); endmodule`;
  const folder = folderWith({
    "m.v": netlist,
    "inv.lib": KIT["inv.lib"],
    "logic.lib": gunzipSync(KIT["logic.lib.gz"]),
    "link.tcl": 'read_liberty inv.lib\nread_liberty logic.lib\nread_verilog m.v\nputs "linked [link_design m]"',
  });
  const log = await tool(folder, "sta", "-no_splash", "-exit", "link.tcl");
  expect(log).toContain("linked 1");
  expect(log).not.toMatch(/m\.v/);
  expect(await tool(folder, "yosys", "-p", "read_verilog m.v; dump x:*")).toMatch(/output 2 signed \\y/);
  const bench = `module bench; wire [7:0] wide; m u (2'd2, wide); initial #1 $display("%0d", wide); endmodule`;
  expect(await icarus({ "m.v": netlist, "models.v": models, "bench.v": bench })).toEqual(["253"]);
  expect((await parse({ "m.v": netlist }, { library: target.library })).ports.map(({ signed }) => signed)).toEqual([
    true,
    true,
  ]);
});

test("an upload takes a list, macros, a library of several files and a trace", async () => {
  const { url, process } = await startService(["serve", "--threads=1"], { cwd: folderWith({}) });
  onTestFinished(() => process.stop("SIGKILL"));
  const filesOf = (files) =>
    Object.entries(files).map(([name, content]) => ({ name, base64: Buffer.from(content).toString("base64") }));
  const circuit = filesOf({
    "m.f": "$RTL/m.v.gz",
    "m.v.gz": gzipSync("module m (input [`W:0] a, b, output [`W:0] y); assign y = a & b; endmodule"),
  });
  const [inputs] = filesOf({ "v.txt.gz": gzipSync("10 31\n95 07\n") });
  const upload = {
    circuit,
    defines: { W: 7 },
    target: filesOf(KIT),
    dontUse: ["*xp"],
    inputs,
    radix: "hex",
    metric: "med",
    maxError: 1,
    budget: { jobs: 1 },
    methods: ["prune"],
  };
  const { body } = await call(url, "/studies", { json: upload });
  expect(body.notes, body.error).toContain("inputs: 2 recorded vectors (columns a, b, in hexadecimal)");
  expect((await ended(url, body.name)).baseline.area).toBe(8 * 4);
  const large = gzipSync(Buffer.alloc(2 ** 27 + 1));
  const refused = await call(url, "/studies", {
    json: { ...upload, target: filesOf({ "a.lib": large, "b.lib": large }) },
  });
  expect([refused.status, refused.body.error]).toEqual([400, expect.stringContaining("b.lib: once unpacked")]);
});

const KITS = {
  sky130: { files: ["sky130hd_tt.lib.gz"], nanoseconds: 1 },
  ASAP7: {
    files: ["asap7sc7p5t_INVBUF_RVT_FF_nldm_220122.lib.gz", "asap7sc7p5t_SIMPLE_RVT_FF_nldm_211120.lib.gz"],
    nanoseconds: 1e-3,
  },
};

for (const [name, { files, nanoseconds }] of Object.entries(KITS)) {
  testNeeding("sta", ...files.map((file) => `reference/libraries/${file}`))(
    `OpenSTA times a multiplier on ${name} within 5%`,
    async () => {
      const paths = files.map((file) => referencePath("libraries", file));
      const target = await loadTarget(paths);
      const circuit = generateCircuit("mul8");
      const network = await remap(circuit.network, target, { recipe: "choices" });
      const folder = folderWith({
        ...Object.fromEntries(paths.map((path, index) => [`${index}.lib`, gunzipSync(readFileSync(path))])),
        "m.v": writeVerilog({ ...circuit, network }, target.library),
        "time.tcl": `${paths.map((_, index) => `read_liberty ${index}.lib\n`).join("")}read_verilog m.v\nlink_design mul8\nreport_checks -unconstrained -digits 5`,
      });
      const [, arrival] = /([\d.]+)\s+data arrival time/.exec(
        await tool(folder, "sta", "-no_splash", "-exit", "time.tcl"),
      );
      expect(Math.abs(delayOf(network, target) / (arrival * nanoseconds) - 1)).toBeLessThan(0.05);
      if (name === "sky130")
        expect(cellsIn(await exported(COUNTER, target)).filter((cell) => cell.includes("__df"))).toEqual(
          ["dfrtp_1", "dfstp_1", "dfxtp_1"].map((cell) => `sky130_fd_sc_hd__${cell}`),
        );
    },
  );
}
