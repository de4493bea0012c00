import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { signalCount } from "../../shared/circuit/network.ts";
import { parseCircuit } from "../../shared/formats/read.ts";
import { readSourceFile } from "../../shared/formats/text/source-file.ts";
import { writeBlif, writeVerilog } from "../../shared/formats/write.ts";
import { areaOf, delayOf } from "../../shared/mapping/costs.ts";
import { mapAll, remap } from "../../shared/mapping/map.ts";
import { powerOf } from "../../shared/mapping/power.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { judge, run, scratchFolder } from "../support/run.js";

const circuitAt = async (path) => parseCircuit([await readSourceFile(referencePath("circuits", path))]);
const libraryAt = (name) => referencePath("libraries", name);

function saved(name, text) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}

const UNEVEN_EDGES = `GATE zero 0 O=CONST0; GATE one 0.5 O=CONST1;
  GATE buf 2 O=a; PIN * NONINV 1 999 1.25 0 1.5 0
  GATE inv 1 O=!a; PIN * INV 1 999 1 0.2 0.5 0.2
  GATE nand 2.5 O=!(a*b); PIN a INV 1 999 2 0.2 1 0.2 PIN b INV 2 999 1.5 0.2 3 0.2
  GATE xor 5 O=a*!b+!a*b; PIN * UNKNOWN 2 999 4 0 3 0`.replaceAll(/ +(GATE|PIN)/g, "\n$1");

const LIBRARY_FILES = {
  lut6: () => undefined,
  mcnc: () => libraryAt("mcnc.genlib"),
  "uneven edges": () => saved("cells.genlib", UNEVEN_EDGES),
};

/** Each output twice, then an input and a constant: all that a writer must add cells for. */
function withAwkwardOutputs({ inputCount, gates, outputs }) {
  const all = [...outputs, ...outputs, 0, inputCount + gates.length];
  const port = (name, direction, width) => ({ name, direction, range: { left: width - 1, right: 0 } });
  const network = { inputCount, gates: [...gates, { fanins: [], table: 1n }], outputs: all };
  return {
    name: "top",
    ports: [port("x", "input", inputCount), port("y", "output", all.length)],
    registers: [],
    network,
  };
}

for (const [name, libraryFile] of Object.entries(LIBRARY_FILES)) {
  testNeeding(
    "reference",
    "python3",
    "berkeley-abc",
  )(`the judge agrees on function, area and delay: ${name}`, async () => {
    const circuit = withAwkwardOutputs((await circuitAt("epfl/int2float.aig")).network);
    const library = libraryFile();
    const target = await loadTarget(library ?? name);
    const network = await remap(circuit.network, target, { recipe: "choices" });
    const mapped = saved("mapped.blif", writeBlif({ ...circuit, network }, target.library));
    const verdict = await judge(
      saved("exact.blif", writeBlif(circuit)),
      mapped,
      ...(library ? ["--library", library] : []),
    );
    expect(verdict.er).toBe(0);
    expect(areaOf(network, target)).toBe(verdict.area ?? verdict.luts);
    expect(delayOf(network, target)).toBeCloseTo(verdict.delay ?? verdict.depth, 2);
  });
}

/** In ns and µW, with every net toggling in half of the cycles of 100 MHz. */
async function openSta(libraryPath, verilog) {
  const script = `read_liberty {${libraryPath}}
    read_verilog {${saved("top.v", verilog)}}
    link_design top
    create_clock -name clock -period 10
    set_input_delay 0 -clock clock [all_inputs]
    set_output_delay 0 -clock clock [all_outputs]
    report_checks -digits 5
    set_power_activity -global -activity 0.5 -duty 0.5
    report_power -digits 5
    exit`;
  const { stdout } = await run("sta", ["-no_splash", saved("script.tcl", script)], { cwd: scratchFolder() });
  const [internal, switching, leakage] = /^Total\s+(\S+)\s+(\S+)\s+(\S+)/m
    .exec(stdout)
    .slice(1)
    .map((watts) => watts * 1e6);
  return { delay: Number(/(\S+)\s+data arrival time/.exec(stdout)[1]), internal, switching, leakage };
}

const missOf = (ours, theirs) => Math.abs(ours / theirs - 1);

describe.each(["nangate45_typ.lib", "gscl45nm.lib", "sg13g2_stdcell_typ_1p20V_25C.lib"])(
  "against OpenSTA on %s",
  (name) => {
    let loading;
    const loaded = () => {
      loading ??= loadTarget(libraryAt(name));
      return loading;
    };

    async function* compared(target, paths) {
      const circuits = await Promise.all(paths.map(circuitAt));
      const networks = await mapAll(
        circuits.map((circuit) => circuit.network),
        target,
        { recipe: "plain" },
      );
      for (const [at, network] of networks.entries()) {
        const power = powerOf(network, target, new Float64Array(signalCount(network)).fill(0.5));
        const theirs = await openSta(
          libraryAt(name),
          writeVerilog({ ...circuits[at], name: "top", network }, target.library),
        );
        yield { ours: { delay: delayOf(network, target), ...power }, theirs };
      }
    }

    testNeeding("reference", "sta")("delay is within 5%, and switching power and leakage within 15%", async () => {
      for await (const { ours, theirs } of compared(await loaded(), ["iscas85/c880.bench", "bacs/mult8.blif"])) {
        expect(missOf(ours.delay, theirs.delay)).toBeLessThan(0.05);
        expect(missOf(ours.switching, theirs.switching)).toBeLessThan(0.15);
        expect(missOf(ours.leakage, theirs.leakage)).toBeLessThan(0.15);
      }
    });

    // OpenSTA 2.0 charges each toggle the energy of a rise and of a fall, and its weights for a cell's pins add up to
    // one only for inverters and two-input gates. So internal power can be compared on those alone, at half its figure.
    testNeeding("reference", "sta")(
      "on inverters, NAND2 and NOR2, internal and total power are within 15%",
      async () => {
        const { library } = await loaded();
        const isSimple = ({ inputs, table }) => inputs.length <= 2 && (table === 0b0001n || table === 0b0111n);
        const target = {
          kind: "cells",
          library: { ...library, cells: library.cells.filter(isSimple), multiOutputCells: [] },
        };
        for await (const { ours, theirs } of compared(target, ["bacs/mult8.blif"])) {
          const total = ({ switching, leakage }, internal) => switching + leakage + internal;
          expect(missOf(ours.internal, theirs.internal / 2)).toBeLessThan(0.15);
          expect(missOf(total(ours, ours.internal), total(theirs, theirs.internal / 2))).toBeLessThan(0.15);
        }
      },
    );
  },
);
