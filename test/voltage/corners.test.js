import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { writeVerilog } from "../../shared/formats/write.ts";
import { costsOf } from "../../shared/mapping/costs.ts";
import { remap } from "../../shared/mapping/map.ts";
import { POWER_CLOCK_MHZ } from "../../shared/mapping/power.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { cellDeviceOf } from "../../shared/voltage/corners.ts";
import { DEFAULT_CELLS, deviceSchema, nominalSupply, resourcesOf, scalingOf } from "../../shared/voltage/device.ts";
import { implement } from "../../shared/voltage/implement.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { run, scratchFolder } from "../support/run.js";

const scalingOfCells = (device) => scalingOf(device, resourcesOf(device)[0]);

test("corners that follow a law give that law back", async () => {
  const { library } = await loadTarget();
  const law = {
    ...DEFAULT_CELLS.law,
    thresholdV: 0.45,
    alpha: 1.5,
    mobilityExponent: 1.1,
    leakageExponent: 3,
    leakagePerC: 0.03,
  };
  const truth = scalingOfCells({ ...DEFAULT_CELLS, law });
  const cornerAt = (volts, celsius) => ({
    ...library,
    nominal: { volts, celsius },
    cells: library.cells.map((cell) => ({
      ...cell,
      leakage: truth.leakageByVoltage(volts) * truth.leakageByTemperature(celsius),
      inputs: cell.inputs.map((pin) => ({ ...pin, delay: pin.delay * truth.delay(volts, celsius) })),
    })),
  });
  const device = cellDeviceOf(cornerAt(1, 25), [cornerAt(0.7, 25), cornerAt(1.2, 25), cornerAt(0.9, 125)]);
  expect(scalingOfCells(device).delay(0.8, 80) / truth.delay(0.8, 80)).toBeCloseTo(1, 2);
  expect(device.law.leakageExponent).toBeCloseTo(3, 2);
  expect(device.law.leakagePerC).toBeCloseTo(0.03, 4);
  expect(deviceSchema.parse(device)).toEqual(device);
  expect(() => cellDeviceOf(cornerAt(1, 25), [cornerAt(1, 25)])).toThrow(/adds nothing/);
  expect(() => cellDeviceOf(library, [cornerAt(1, 25)])).toThrow(/nom_voltage/);
});

const CORNERS = ["typ_1p20V_25C", "typ_1p50V_25C", "slow_1p08V_125C", "slow_1p35V_125C"];

async function openStaDelay(folder, libraryFile, top) {
  const script = [
    `read_liberty {${libraryFile}}`,
    "read_verilog netlist.v",
    `link_design ${top}`,
    "create_clock -name clock -period 100",
    "set_input_delay 0 -clock clock [all_inputs]",
    "set_output_delay 0 -clock clock [all_outputs]",
    "report_checks -digits 5",
  ];
  writeFileSync(join(folder, "script.tcl"), script.join("\n"));
  const { stdout } = await run("sta", ["-no_splash", "-exit", "script.tcl"], { cwd: folder });
  return Number(/([\d.]+)\s+data arrival time/.exec(stdout)[1]);
}

testNeeding("reference", "sta")(
  "three sg13g2 corners predict OpenSTA's delay of a multiplier at the fourth",
  async () => {
    const files = CORNERS.map((corner) => referencePath("libraries", `sg13g2_stdcell_${corner}.lib`));
    const targets = await Promise.all(files.map((file) => loadTarget(file)));
    const circuit = generateCircuit("mul8");
    const network = await remap(circuit.network, targets[0]);
    const folder = scratchFolder();
    writeFileSync(join(folder, "netlist.v"), writeVerilog({ ...circuit, network }, targets[0].library));
    const inputs = { kind: "uniform" };

    for (const [left, { library }] of targets.entries()) {
      const [target, ...others] = targets.filter((_, corner) => corner !== left);
      const device = cellDeviceOf(
        target.library,
        others.map((other) => other.library),
      );
      const chip = implement({ network, registers: [] }, { target, device, inputs, seed: 1 });
      const { volts, celsius } = library.nominal;
      const predicted = chip.timing({ core: volts }, chip.uniform(celsius)).delay;
      const measured = await openStaDelay(folder, files[left], circuit.name);
      const miss = predicted / measured - 1;
      console.info(
        `${CORNERS[left]}: ${predicted.toFixed(3)} ns, OpenSTA ${measured.toFixed(3)} ns, ${(100 * miss).toFixed(1)}%`,
      );
      expect(Math.abs(miss)).toBeLessThan(0.1);

      // At its own corner the model is the library itself.
      const atCorner = chip.stateAt(nominalSupply(device), chip.uniform(device.referenceC), 1000 / POWER_CLOCK_MHZ);
      const costs = costsOf(network, target, inputs);
      expect(atCorner.delay / costs.delay).toBeCloseTo(1, 6);
      expect((atCorner.power * 1e6) / costs.power).toBeCloseTo(1, 4);
    }
  },
);
