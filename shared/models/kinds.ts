// The files that a point can be written as. The page reads this too, so it imports no writer.

export const MODELS = ["testbench", "cModel", "lookupTable"] as const;
export type Model = (typeof MODELS)[number];

export const FILE_KINDS = ["v", "blif", ...MODELS, "blocks"] as const;
export type FileKind = (typeof FILE_KINDS)[number];

const SUFFIXES = {
  v: ".v",
  blif: ".blif",
  testbench: "_tb.v",
  cModel: ".h",
  blocks: "_blocks.v",
};

export const TABLE_FORMATS = ["csv", "npy", "bin", "adapt"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

/** What follows the point's id in a file's name. */
export function suffixOf(kind: FileKind, format: TableFormat = "csv"): string {
  return kind === "lookupTable" ? `_table.${format === "adapt" ? "h" : format}` : SUFFIXES[kind];
}

const MOST_TABLE_INPUTS = 20;

/** Why a circuit cannot have this model, if so. */
export function unsupportedModelReason(model: Model, circuit: { inputCount: number }): string | undefined {
  if (model === "lookupTable" && circuit.inputCount > MOST_TABLE_INPUTS) {
    return `a lookup table takes at most ${MOST_TABLE_INPUTS} input bits, and this circuit has ${circuit.inputCount}; a C model takes any number`;
  }
  return undefined;
}
