export const skippedName = (name, missing) => `${name} (needs ${missing.join(", ")})`;

const lacksOnlyFiles = (name) => / \(needs reference[^,)]*(, reference[^,)]*)*\)$/.test(name);

/** Names every skipped test after a run. In CI, a skip fails the run unless reference files were all that it lacked. */
export class SkipReporter {
  onInit(vitest) {
    this.vitest = vitest;
  }

  onTestRunEnd(modules) {
    // Choosing tests by name skips the others.
    if (this.vitest.config.testNamePattern) return;
    const skipped = modules.flatMap((module) => [...module.children.allTests("skipped")].map((test) => test.fullName));
    if (skipped.length === 0) return;
    const list = (names) => names.map((name) => `  ${name}\n`).join("");
    const hint = skipped.some(lacksOnlyFiles) ? '"npm run fetch" gets the reference files.\n' : "";
    this.vitest.logger.log(`Skipped:\n${list(skipped)}${hint}`);
    const unexcused = skipped.filter((name) => !lacksOnlyFiles(name));
    if (!process.env.CI || unexcused.length === 0) return;
    this.vitest.logger.error(`These tests may not be skipped in CI:\n${list(unexcused)}`);
    process.exitCode = 1;
  }
}
