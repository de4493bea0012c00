// npm run bench:network [-- --docs]: the table of docs/networks.md.
import { currentCommit } from "../bench/result-cache.ts";
import { markdownTable, writeIntoDocs } from "../bench/tables.ts";
import { type Contender, compareSearches } from "./compare.ts";

const SHARES = [0.6, 0.5, 0.4, 0.35, 0.3, 0.25];
const HEADER = ["Area within", "Searched on uniform inputs: area", "Accuracy", "On the histogram: area", "Accuracy"];

const cells = (contender?: Contender) =>
  contender ? [contender.area, `${(100 * contender.accuracy).toFixed(1)}%`] : ["-", "-"];

const { exact, at } = await compareSearches(8, { jobs: 24 });
const rows = SHARES.map((share) => {
  const { uniform, operands } = at(share);
  return [`${100 * share}%`, ...cells(uniform), ...cells(operands)];
});
const table = `${markdownTable(HEADER, [["Exact", ...cells(exact), ...cells(exact)], ...rows])}\n\nMeasured at commit ${currentCommit()}.`;
console.log(table);
if (process.argv.includes("--docs")) writeIntoDocs("network", table);
