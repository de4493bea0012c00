import { basename } from "node:path";
import { Command } from "commander";
import { addCircuitOptions, CIRCUIT_HELP, type CircuitFlags, loadCircuitArgument } from "../circuit-argument.ts";
import { examples, printJson, printNote, printTable } from "../output.ts";
import { type ServiceOptions, storeOption, withService } from "../study-service.ts";

interface Options extends ServiceOptions, CircuitFlags {
  readonly json?: boolean;
}

export const importCommand = addCircuitOptions(new Command("import"))
  .description("map and certify outside netlists as points of a study, to compare with and to start from")
  .argument("<study>", "the study's name")
  .argument("<file...>", `each ${CIRCUIT_HELP}, with the ports of the study's circuit`)
  .addOption(storeOption())
  .option("--json", "print their figures as JSON")
  .addHelpText("after", examples("axfront import mul8-1 evoapprox/mul8u/*.v", "axfront import mul8-1 gen:mul8-t4"))
  .action(run);

async function run(name: string, paths: string[], options: Options): Promise<void> {
  const { prepareImport } = await import("../../../shared/study/jobs/import.ts");
  const { loadStudyInputs } = await import("../../../shared/study/records/study-inputs.ts");
  await withService(options, async (service) => {
    const { spec } = await service.status(name);
    const { shell, exact, target } = await loadStudyInputs(spec.parts, (hash) => service.blob(hash));
    // All are read first, so that a bad file changes nothing.
    const circuits = [];
    for (const path of paths) {
      circuits.push({
        path,
        file: basename(path),
        circuit: await loadCircuitArgument(path, options, target, { keepRegisters: shell.registers.length > 0 }),
      });
    }
    const externals = prepareImport({ ...shell, network: exact }, circuits, (note) => printNote(`warning: ${note}`));
    const imported = await service.import(name, externals, printNote);
    const front = new Set((await service.front(name)).map((point) => point.id));
    const rows = imported.map((item) => ({ ...item, isOnFront: item.point !== undefined && front.has(item.point) }));
    if (options.json) return printJson(rows);
    printTable(rows, {
      file: (row) => row.file,
      [spec.limit.metric]: (row) => row.error,
      guarantee: (row) => row.guarantee,
      area: (row) => row.area,
      delay: (row) => row.delay,
      power: (row) => row.power,
      point: (row) => row.point,
      standing: (row) =>
        row.breaks ? `outside the ${row.breaks} limit` : row.isOnFront ? "on the front" : "dominated",
    });
    if (rows.some((row) => row.isOnFront)) {
      printNote('\nThe search goes on from those on the front; "axfront resume --time" gives it more budget.');
    }
  });
}
