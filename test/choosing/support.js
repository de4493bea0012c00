import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { projectRoot } from "../support/needs.js";
import { axfront, scratchFolder } from "../support/run.js";

/** Writes the store of the first release, whose points have no metrics. */
export function writeOldStore(path) {
  writeFileSync(path, gunzipSync(readFileSync(join(projectRoot, "test/fixtures/releases/0.1.0/studies.db.gz"))));
}

/** A copy of that store in a folder of its own, and the command on it. */
export function oldStore() {
  const cwd = scratchFolder();
  const store = join(cwd, "studies.db");
  writeOldStore(store);
  return { cwd, store, command: (...args) => axfront([...args, `--store=${store}`], { cwd }) };
}
