// Public benchmarks, read and written back, against ABC's own reading. AXFRONT_SWEEP=1 takes all of them.
import { readdirSync, readFileSync } from "node:fs";
import { extname } from "node:path";
import { expect } from "vitest";
import { portBitNames } from "../../shared/circuit/circuit.ts";
import { writeAiger, writeBlif, writeVerilog } from "../../shared/formats/write.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { folderWith, tool } from "./circuit-files.js";

const SELECTION = [
  "epfl/i2c.aig",
  "epfl/router.v",
  "epfl-best/cavlc_size_2024.blif",
  "evoapprox/add8u/add8u_5HQ.v",
  "iscas85/c2670.bench",
  "iscas85/c432.v",
  "iscas89/s298.bench",
  "mcnc/5xp1.pla",
  "mcnc/alu2.blif",
];

const everyNetlist = () =>
  readdirSync(referencePath("circuits"), { recursive: true })
    .filter((path) => /\.(aig|bench|blif|pla|v)$/.test(path) && !path.startsWith("vtr"))
    .sort();

for (const path of process.env.AXFRONT_SWEEP ? everyNetlist() : SELECTION) {
  testNeeding(
    "reference",
    "berkeley-abc",
    "yosys",
  )(`${path} is written back equivalent`, async () => {
    const circuit = await loadCircuit(referencePath("circuits", path));
    let original = `original${extname(path)}`;
    const written = { "out.blif": writeBlif(circuit), "out.aig": writeAiger(circuit), "out.v": writeVerilog(circuit) };
    const folder = folderWith({ [original]: readFileSync(referencePath("circuits", path)), ...written });
    const viaYosys = async (file) => {
      const script = `read_verilog ${file}; hierarchy -top ${circuit.name}; flatten; techmap; opt_clean`;
      await tool(folder, "yosys", "-q", "-p", `${script}; write_blif ${file}.blif`);
      return `${file}.blif`;
    };
    if (original.endsWith(".v")) original = await viaYosys(original);

    // On thousands of LUTs whose covers differ, cec takes minutes. ABC first gives both sides the same covers.
    if (circuit.network.gates.filter((gate) => gate.fanins.length === 6).length > 200) {
      const script = `read ${original}; bdd; sop; strash; write original.aig; read out.blif; bdd; sop; strash; cec original.aig`;
      expect(await tool(folder, "berkeley-abc", "-c", script)).toContain("Networks are equivalent");
      return;
    }
    // Verilog has no implicit clock, and no two ports of one name. Everything else is matched by name.
    if (circuit.registers.length > 0) delete written["out.v"];
    const names = [...portBitNames(circuit, "input"), ...portBitNames(circuit, "output")];
    for (const file of Object.keys(written)) {
      const byPosition = file === "out.v" && new Set(names).size < names.length ? "-n" : "";
      const log = await tool(folder, "berkeley-abc", "-c", `cec ${byPosition} ${original} ${file}`);
      expect(log, file).toContain("Networks are equivalent");
    }
  });
}
