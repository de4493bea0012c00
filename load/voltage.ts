// Savings and run times on VTR designs: npm run bench:voltage -- DESIGN.blif...
import { basename } from "node:path";
import { formatTable } from "../shared/base/table.ts";
import { parseBlifModels } from "../shared/formats/blif/models.ts";
import { readSourceFile } from "../shared/formats/text/source-file.ts";
import { decodeText } from "../shared/formats/text/text.ts";
import { blockCircuitOfBlif } from "../shared/voltage/block-circuit.ts";
import { energyOf, type SteadyState } from "../shared/voltage/chip.ts";
import { DEFAULT_FPGA, nominalSupply } from "../shared/voltage/device.ts";
import { implement } from "../shared/voltage/implement.ts";
import { leastEnergy } from "../shared/voltage/least-energy.ts";
import { leastPower } from "../shared/voltage/least-power.ts";

const INPUT_RATES = [0.1, 0.5];
const CASES = [
  { mode: "power", ambientC: 40, thetaJa: 12 },
  { mode: "power", ambientC: 65, thetaJa: 2 },
  { mode: "energy", ambientC: 65, thetaJa: 2 },
] as const;

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

const rows: Record<string, string | number | undefined>[] = [];
for (const file of process.argv.slice(2)) {
  for (const inputRate of INPUT_RATES) {
    const start = cpuSeconds();
    const circuit = blockCircuitOfBlif(parseBlifModels(decodeText((await readSourceFile(file)).bytes, file), file));
    if (!circuit) throw new Error(`${file} has no RAM or multiplier blocks`);
    const setting = { device: DEFAULT_FPGA, inputRate, seed: 1 };
    const chip = implement(circuit, { ...setting, target: { kind: "lut", size: 6 }, inputs: { kind: "uniform" } });
    const placeSeconds = (cpuSeconds() - start).toFixed(2);
    const clock = chip.worstCaseDelay();
    for (const { mode, ...environment } of CASES) {
      const baseline = chip.settle(nominalSupply(DEFAULT_FPGA), environment, clock) as SteadyState;
      const before = { seconds: cpuSeconds(), solves: chip.thermalSolves };
      const { state, iterations } =
        mode === "power" ? leastPower(chip, environment, clock) : leastEnergy(chip, environment);
      rows.push({
        design: basename(file, ".blif"),
        activity: inputRate,
        mode,
        ...environment,
        vcore: state?.supply.core,
        vbram: state?.supply.ram,
        saved: state && `${(100 * (1 - energyOf(state) / energyOf(baseline))).toFixed(1)}%`,
        frequency: state && (clock / state.clock).toFixed(2),
        iterations,
        thermalSolves: chip.thermalSolves - before.solves,
        placeSeconds,
        searchSeconds: (cpuSeconds() - before.seconds).toFixed(2),
      });
    }
  }
}
const columns = Object.keys(rows[0] ?? { design: "" }).map((key) => [key, (row: (typeof rows)[number]) => row[key]]);
process.stdout.write(formatTable(rows, Object.fromEntries(columns)));
