import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

/** Quick ones. Those that take a study read the recorded store. */
const COMMANDS = [
  "studies",
  "status anneal",
  "front anneal",
  "measure gen:mul4 gen:mul4-t2 --details --failing 1",
  "partition gen:mul4",
  "model adder loa8-m2",
  "two-level gen:add2 --max-error 10% --effort 0.01",
  "voltage gen:add4",
  "datapath estimate gen:blur --use add=loa-m2",
  "plan ladder curve.csv --tasks 2 --operations 10",
  "plan checkpoints --error-every 10h --checkpoint 10s",
];

function fieldsOf(value, path) {
  if (value === null) return [];
  if (typeof value !== "object") return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) =>
    fieldsOf(inner, Array.isArray(value) ? `${path}[]` : `${path}.${key}`),
  );
}

/** The fields that each command prints with --json, in the form of surface.js. `cwd` holds studies.db. */
export function printedFieldsOf(root, cwd) {
  writeFileSync(join(cwd, "curve.csv"), "voltage,errorRate\n0.8,0\n0.7,1e-9\n0.6,0.001\n");
  const options = { cwd, stdio: "pipe", env: { ...process.env, AXFRONT_STORE: "studies.db" } };
  const entries = COMMANDS.map((line) => {
    const args = [join(root, "dist/services/cli/main.js"), ...line.split(" "), "--json"];
    return [line, { offers: [...new Set(fieldsOf(JSON.parse(execFileSync(process.execPath, args, options)), ""))] }];
  });
  return Object.fromEntries(entries);
}
