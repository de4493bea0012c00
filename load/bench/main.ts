import { join } from "node:path";
import { Argument, Command } from "commander";
import { moreTime, objectives, threads } from "./behaviour.ts";
import { everyCircuit } from "./every-circuit.ts";
import { againstEvoApprox } from "./evoapprox.ts";
import { Keeper } from "./keeper.ts";
import { partScaling } from "./part-scaling.ts";
import { type Failure, failureOf, type Result, runCase } from "./run-case.ts";
import { type Case, casesOf, SUITES, type Suite } from "./suites.ts";
import { suiteTable, writeIntoDocs } from "./tables.ts";

/** Benchmarks that are no suite of targets.csv. Each returns its table. */
const OTHERS: Readonly<Record<string, (keeper: Keeper, share: number) => Promise<string>>> = {
  evoapprox: againstEvoApprox("med"),
  "evoapprox-wce": againstEvoApprox("wce"),
  "every-circuit": everyCircuit,
  objectives,
  "more-time": moreTime,
  threads,
  "part-scaling": partScaling,
};

const names = [...Object.keys(SUITES), ...Object.keys(OTHERS)];
const command = new Command("npm run bench --")
  .description("runs benchmarks through the built command, and has the independent judge check the results")
  .addArgument(new Argument("[suite...]", "default: all").choices(names))
  .option("--case <text>", "only cases whose name contains this")
  .option("--share <x>", "use this share of each case's time", Number, 1)
  .option("--seed <n>", "of the suites' studies", Number, 1)
  .option("--again", "run cases that already have a result, too")
  .option("--results <dir>", "where results are kept", ".axfront/bench")
  .option("--docs", "write the tables into the docs")
  .parse();
const options = command.opts<{
  case?: string;
  share: number;
  seed: number;
  again?: boolean;
  results: string;
  docs?: boolean;
}>();

async function runSuite(suite: Suite, keeper: Keeper): Promise<string> {
  const done: [Case, Result | Failure][] = [];
  for (const item of casesOf(suite)) {
    const run = (folder: string) => runCase(item, options.share * item.seconds, options.seed, folder).catch(failureOf);
    const result = await keeper.result<Result | Failure>(item.name, run);
    if (result) done.push([item, result]);
    if (result && "failure" in result) process.exitCode = 1;
  }
  return suiteTable(suite, done);
}

for (const name of command.args.length > 0 ? command.args : names) {
  const keeper = new Keeper(join(options.results, name), { filter: options.case, again: options.again });
  const table = name in SUITES ? await runSuite(SUITES[name], keeper) : await OTHERS[name](keeper, options.share);
  console.log(`\n## ${name}\n\n${table}`);
  if (options.docs) writeIntoDocs(name, table);
}
