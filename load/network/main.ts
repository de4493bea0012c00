// npm run bench:network [-- SEED]: the table of docs/networks.md.
import { type Contender, compareSearches } from "./compare.ts";

const SHARES = [0.6, 0.5, 0.4, 0.35, 0.3, 0.25];

const cells = (contender?: Contender) =>
  contender ? `${contender.area} | ${(100 * contender.accuracy).toFixed(1)}%` : "- | -";

const { exact, at } = await compareSearches(8, { jobs: 24, seed: Number(process.argv[2] ?? 1) });
console.log("| Area within | Uniform inputs: area | Accuracy | The network's operands: area | Accuracy |");
console.log("| --- | ---: | ---: | ---: | ---: |");
console.log(`| Exact | ${cells(exact)} | ${cells(exact)} |`);
for (const share of SHARES) {
  const { uniform, operands } = at(share);
  console.log(`| ${100 * share}% | ${cells(uniform)} | ${cells(operands)} |`);
}
