// The names of approximate adders, and the designs that they stand for.
import {
  type AdderDesign,
  almostCorrectAdder,
  gearAdder,
  type LowerPart,
  lowerPartAdder,
  MIRROR_CELLS,
  regularBlocks,
} from "./adder-designs.ts";
import type { CircuitName } from "./circuit-name.ts";

export interface AdderFamily {
  /** The settings that follow the width. */
  readonly settings: string;
  readonly description: string;
  design(name: CircuitName, width: number): AdderDesign;
}

const lowerPart = (part: LowerPart, description: string): AdderFamily => ({
  settings: "-mM",
  description,
  design: (name, width) => lowerPartAdder(width, part, name.number("m", 0, width)),
});

const overlappingSegments = (description: string): AdderFamily => ({
  settings: "-kK",
  description,
  design(name, width) {
    const segment = name.number("k", 1, width);
    return gearAdder(width, segment, segment);
  },
});

function listedBlocks(name: CircuitName, width: number): AdderDesign {
  const sizes = name.numbers("s", 1, width);
  const lookBacks = name.numbers("r", 0, width);
  if (sizes.length === 1 && lookBacks.length === 1) {
    return { kind: "blocks", width, blocks: regularBlocks(width, sizes[0], sizes[0], lookBacks[0]) };
  }
  if (sizes.length !== lookBacks.length) name.refuse("-s and -r must each list one number for every block");
  let start = 0;
  const blocks = sizes.map((size, index) => {
    const lookBack = lookBacks[index];
    if (lookBack > start) name.refuse(`block ${index + 1} looks back ${lookBack} bits, but has only ${start} below it`);
    start += size;
    return { size, lookBack };
  });
  if (start !== width) name.refuse(`the sizes in -s add up to ${start}, not to the width ${width}`);
  return { kind: "blocks", width, blocks };
}

function listedCells(name: CircuitName, width: number): AdderDesign {
  const lowBits = name.number("m", 0, width);
  const [sums, carries] = ["sum", "carry"].map((key) => {
    const tables = name.numbers(key, 0, 255).map(BigInt);
    if (tables.length === 1) return new Array<bigint>(lowBits).fill(tables[0]);
    return tables.length === lowBits ? tables : name.refuse(`-${key} must list one truth table, or ${lowBits}`);
  });
  return { kind: "cells", width, cells: sums.map((sum, bit) => ({ sum, carry: carries[bit] })) };
}

export const ADDER_FAMILIES: Readonly<Record<string, AdderFamily>> = {
  gear: {
    settings: "-rR-sS",
    description: "GeAr: blocks of S bits, each guessing its carry from the R bits below",
    design: (name, width) => gearAdder(width, name.number("r", 0, width), name.number("s", 1, width)),
  },
  aca: {
    settings: "-kK",
    description: "ACA-I: every carry comes from the K bits below it",
    design: (name, width) => almostCorrectAdder(width, name.number("k", 1, width)),
  },
  acaii: overlappingSegments("ACA-II: GeAr with R = S = K"),
  eta: {
    settings: "-mM",
    description: "ETA-I: M low bits without carries, all 1 from the highest pair of ones down",
    design: (name, width) => ({ kind: "saturating", width, lowBits: name.number("m", 0, width) }),
  },
  etaii: overlappingSegments("ETA-II: the same function as ACA-II"),
  gda: {
    settings: "-sS[.S...]-rR[.R...]",
    description: "GDA and ETA-IIM: each block's size and look-back, from the low end",
    design: listedBlocks,
  },
  loa: lowerPart("loa", "lower-part OR adder: M low bits are a OR b, and the top pair makes a carry"),
  oloca: lowerPart("oloca", "the same with only two OR bits, and ones below them"),
  trunc: lowerPart("trunc", "M low bits are 0"),
  ones: lowerPart("ones", "M low bits are 1"),
  copy: lowerPart("copy", "M low bits are those of b"),
  ama: {
    settings: "-mM-typeT",
    description: "M low bits use approximate mirror adder T, 1 to 5",
    design(name, width) {
      const cell = MIRROR_CELLS[name.number("type", 1, MIRROR_CELLS.length) - 1];
      return { kind: "cells", width, cells: new Array(name.number("m", 0, width)).fill(cell) };
    },
  },
  cells: {
    settings: "-mM-sumT[.T...]-carryT[.T...]",
    description: "M low bits use your cells; bit a + 2b + 4c of truth table T is its value",
    design: listedCells,
  },
};
