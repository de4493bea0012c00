// Records a release for release.test.js: node test/release/record.js BUILT_CHECKOUT FIXTURE_FOLDER
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import Database from "libsql";
import { freePort, LOOPBACK, LocalProcess } from "#dist/infra/local/process.js";
import { printedFieldsOf } from "./printed-fields.js";
import { answersOf } from "./stored-answers.js";
import { surfaceOf } from "./surface.js";

const FILES = {
  "vectors.csv": `a,b\n${Array.from({ length: 40 }, (_, at) => `${at % 16},${(7 * at) % 13}\n`).join("")}`,
  "counter.v":
    "module counter(input clk, input [2:0] a, output reg [3:0] q);\n  always @(posedge clk) q <= q + a;\nendmodule\n",
};

/** Every method, and every kind of job, target and certificate. */
const COMMANDS = [
  "explore gen:mul4 --name anneal --metric med --max-error 4 --max-wce 16 --max-delay 1.2x --methods anneal --jobs 2",
  "import anneal gen:mul4-t2",
  "voltage anneal --mode overscale --sweep-points 2",
  "explore gen:add16 --name sampled --metric mred --max-error 1% --target lut4 --methods families,prune --jobs 2",
  "explore gen:mul4 --name blasys --metric er --max-error 20% --target lut4 --methods blasys --jobs 3",
  "explore gen:mul4 --name scals --metric er --max-error 10% --target lut4 --methods scals --jobs 1",
  "merge blasys scals",
  "explore gen:add4 --name recorded --metric er --max-error 10% --inputs vectors.csv --methods two-level --jobs 2",
  "explore counter.v --name registers --metric nhd --max-error 5% --methods prune --jobs 1",
  "explore gen:mul13 --name binomial --metric er --max-error 60% --target lut6 --methods families --jobs 1",
  "datapath explore gen:blur --name datapath --max-error 4 --operators loa-m4 --jobs 2",
];

/** Outcomes name their machine. */
const ANONYMOUS = `data:text/javascript,import os from "node:os"; import { syncBuiltinESMExports } from "node:module";
  os.hostname = () => "localhost"; syncBuiltinESMExports();`;

const [root, out] = process.argv.slice(2).map((path) => resolve(path));
const cwd = mkdtempSync(join(tmpdir(), "axfront-record-"));
const store = join(cwd, "studies.db");
const command = [process.execPath, "--import", ANONYMOUS, join(root, "dist/services/cli/main.js")];
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
for (const line of COMMANDS) {
  const threads = /^(import|merge)/.test(line) ? [] : ["--threads=1"];
  execFileSync(command[0], [...command.slice(1), ...line.split(" "), ...threads, `--store=${store}`], { cwd });
}

const port = await freePort();
const server = await new LocalProcess([...command, "serve", `--store=${store}`, `--port=${port}`], { port }).start();
try {
  const url = `http://${LOOPBACK}:${port}`;
  mkdirSync(out, { recursive: true });
  writeFileSync(join(out, "surface.json"), `${JSON.stringify(await surfaceOf(root, url), undefined, 1)}\n`);
  writeFileSync(join(out, "answers.json.gz"), gzipSync(JSON.stringify(await answersOf(url))));
} finally {
  await server.stop();
}
new Database(store).exec("PRAGMA wal_checkpoint(TRUNCATE)");
writeFileSync(join(out, "studies.db.gz"), gzipSync(readFileSync(store)));
const printed = printedFieldsOf(root, cwd);
writeFileSync(join(out, "printed-fields.json"), `${JSON.stringify(printed, undefined, 1)}\n`);
rmSync(cwd, { recursive: true });
