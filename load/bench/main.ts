import { join } from "node:path";
import { Argument, Command, InvalidArgumentError } from "commander";
import { messageOf } from "../../shared/base/message.ts";
import { moreTime, objectives, threads } from "./behaviour.ts";
import { everyCircuit } from "./every-circuit.ts";
import { againstEvoApprox } from "./evoapprox.ts";
import { priceOfGuarantees } from "./guaranteed.ts";
import { hamming, hour, records, width } from "./large.ts";
import { writeOverview } from "./overview.ts";
import { glitchesAgainstIcarus, powerAgainstEvoApprox, searchForGlitches } from "./power.ts";
import { currentCommit, ResultCache } from "./result-cache.ts";
import { runSuite } from "./run-suite.ts";
import { SUITES } from "./suites.ts";
import { writeIntoDocs } from "./tables.ts";

/** Benchmarks that are no suite of targets.csv. Each returns its table. */
const OTHERS: Readonly<Record<string, (cache: ResultCache, share: number) => Promise<string>>> = {
  evoapprox: againstEvoApprox("med"),
  "evoapprox-wce": againstEvoApprox("wce"),
  "evoapprox-power": powerAgainstEvoApprox,
  "glitch-check": glitchesAgainstIcarus,
  "glitch-search": searchForGlitches,
  "every-circuit": everyCircuit,
  guaranteed: priceOfGuarantees,
  objectives,
  "more-time": moreTime,
  threads,
  width,
  records,
  hamming,
  hour,
};

function parseAmount(text: string): number {
  if (!/^\d*\.?\d+$/.test(text)) throw new InvalidArgumentError("Expected a number of 0 or more.");
  return Number(text);
}

const appended = (text: string, earlier: readonly string[] = []) => [...earlier, text];

const names = [...Object.keys(SUITES), ...Object.keys(OTHERS)];
const command = new Command("npm run bench --")
  .description("run benchmarks through the built command, and have the independent judge check the results")
  .addArgument(new Argument("[suite...]", "the suites to run (default: all)").choices(names))
  .option("--case <text>", "run only the cases whose name contains this; may be repeated", appended)
  .option("--share <x>", "use this share of each case's time", parseAmount, 1)
  .option(
    "--exact-share <x>",
    "the share for finding the best exact circuit; 0 skips it (default: --share, or 0 in the peer's time)",
    parseAmount,
  )
  .option("--seed <n>", "seed for the suites' studies", parseAmount, 1)
  .option("--again", "also run the cases that already have a result")
  .option("--results <dir>", "the folder that keeps results", ".axfront/bench")
  .option("--docs", "write the tables into the docs")
  .parse();
const options = command.opts<{
  case?: string[];
  share: number;
  exactShare?: number;
  seed: number;
  again?: boolean;
  results: string;
  docs?: boolean;
}>();
const commit = currentCommit();

async function stampedTable(name: string): Promise<string> {
  const { share, exactShare = SUITES[name]?.ofPeerTime ? 0 : share, seed, again } = options;
  const hasOtherSeed = name in SUITES && seed !== 1;
  const folder = join(options.results, hasOtherSeed ? `${name}-seed-${seed}` : name);
  const cache = new ResultCache(folder, { commit, filters: options.case, again });
  const table = await (name in SUITES
    ? runSuite(SUITES[name], cache, { share, exactShare, seed })
    : OTHERS[name](cache, share));
  if (cache.commits.size === 0) throw new Error("no case's name contains the text of --case");
  return `${table}\n\nMeasured at commit ${[...cache.commits].join(" and ")}${hasOtherSeed ? `, with seed ${seed}` : ""}.`;
}

for (const name of command.args.length > 0 ? command.args : names) {
  try {
    const table = await stampedTable(name);
    console.log(`\n## ${name}\n\n${table}`);
    if (!options.docs) continue;
    writeIntoDocs(name, table);
    writeOverview();
  } catch (error) {
    console.error(`error: ${name}: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}
