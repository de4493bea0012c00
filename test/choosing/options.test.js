import { expect, test } from "vitest";
import { commands } from "../../services/cli/commands/index.ts";
import { formFields, MAIN_FIELDS } from "../../services/coordinator/http/form-fields.ts";
import { uploadSchema } from "../../services/coordinator/http/upload.ts";
import { exploreSchema, exportSchema, frontSchema } from "../../services/library/options.ts";

const flagsOf = (name) =>
  commands
    .find((command) => command.name() === name)
    .options.filter(({ hidden }) => !hidden)
    .map((option) => option.attributeName());

/** `others` gives a flag's name there, or null where it has no meaning there. */
const unreached = (flags, fields, others) =>
  flags.filter((flag) => others[flag] !== null && !fields.includes(others[flag] ?? flag));

const RENAMED = { param: "parameters", define: "defines", corner: "corners" };

test("the library reaches every option of explore, front and export", () => {
  // A suite is a loop, and `detach` is `Studies.submit`.
  const others = {
    ...RENAMED,
    time: "seconds",
    fileList: "fileLists",
    includeDir: "includeFolders",
    suite: null,
    detach: null,
    json: null,
  };
  expect(unreached(flagsOf("explore"), Object.keys(exploreSchema.shape), others)).toEqual([]);
  const printing = {
    store: null,
    server: null,
    json: null,
    csv: null,
    svg: null,
    metrics: null,
    least: "objectives",
    knee: null,
  };
  expect(unreached(flagsOf("front"), Object.keys(frontSchema.shape), printing)).toEqual([]);
  expect(
    unreached(flagsOf("export"), Object.keys(exportSchema.shape), {
      ...printing,
      out: null,
      tableFormat: "lookupTable",
    }),
  ).toEqual([]);
});

test("the upload and the form reach every option of explore", () => {
  // Lists and included files are uploaded with the circuit. The others say where a study runs and what is printed.
  const elsewhere = ["threads", "out", "suite", "detach", "store", "server", "json"].map((flag) => [flag, null]);
  const others = {
    ...RENAMED,
    ...Object.fromEntries(elsewhere),
    time: "budget",
    jobs: "budget",
    set: "options",
    fileList: "circuit",
    includeDir: "circuit",
  };
  const inForm = [...MAIN_FIELDS, ...formFields().map(({ name }) => name)];
  expect(inForm.toSorted()).toEqual(Object.keys(uploadSchema.shape).toSorted());
  expect(unreached(flagsOf("explore"), inForm, others)).toEqual([]);
  expect(unreached([...flagsOf("explore"), "novel"], inForm, others)).toEqual(["novel"]);
  expect(formFields().filter(({ name, label }) => name === label)).toEqual([]);
});
