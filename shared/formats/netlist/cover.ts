// Sums of products. A cube has one of 0, 1 and - for each variable.
import type { NetworkBuilder } from "../../circuit/builder.ts";
import type { Signal } from "../../circuit/network.ts";
import { allOnes, cofactor, TABLES, type TruthTable, variableTable } from "../../circuit/truth-table.ts";

export function tableOfCubes(cubes: readonly string[], size: number): TruthTable {
  let sum = 0n;
  for (const cube of cubes) {
    let product = allOnes(size);
    for (let variable = 0; variable < size; variable++) {
      if (cube[variable] === "1") product &= variableTable(variable, size);
      else if (cube[variable] === "0") product &= ~variableTable(variable, size);
    }
    sum |= product;
  }
  return sum;
}

/** Functions of up to three variables are few, and most gates are one of them. */
const SMALL_COVERS: (readonly string[])[][] = [[], [], [], []];

/** An irredundant cover of prime cubes. */
export function cubesOfTable(table: TruthTable, size: number): string[] {
  if (size >= SMALL_COVERS.length) return minatoMorreale(table, size);
  SMALL_COVERS[size][Number(table)] ??= minatoMorreale(table, size);
  return [...SMALL_COVERS[size][Number(table)]];
}

function minatoMorreale(table: TruthTable, size: number): string[] {
  const between = (lower: TruthTable, upper: TruthTable, count: number, suffix: string): string[] => {
    if (lower === 0n) return [];
    if (upper === allOnes(size)) return ["-".repeat(count) + suffix];
    const variable = count - 1;
    const [lower0, lower1] = [cofactor(lower, variable, false), cofactor(lower, variable, true)];
    const [upper0, upper1] = [cofactor(upper, variable, false), cofactor(upper, variable, true)];
    const negative = between(lower0 & ~upper1, upper0, variable, `0${suffix}`);
    const positive = between(lower1 & ~upper0, upper1, variable, `1${suffix}`);
    const covered = (cubes: string[]) =>
      tableOfCubes(
        cubes.map((cube) => cube.slice(0, variable)),
        size,
      );
    const rest = (lower0 & ~covered(negative)) | (lower1 & ~covered(positive));
    return [...negative, ...positive, ...between(rest, upper0 & upper1, variable, `-${suffix}`)];
  };
  return between(table, table, size, "");
}

/** A gate as the file has it, so that a netlist of LUTs keeps its count. Only a buffer becomes a wire. */
export function addGate(builder: NetworkBuilder, fanins: readonly Signal[], table: TruthTable): Signal {
  return fanins.length === 1 && table === TABLES.buffer ? fanins[0] : builder.verbatim({ fanins, table });
}

/** Joins any number of signals by a balanced tree of two-input gates. */
export function addTree(builder: NetworkBuilder, signals: readonly Signal[], operation: "and" | "or" | "xor"): Signal {
  if (signals.length === 0) return builder.constant(operation === "and");
  if (signals.length === 1) return signals[0];
  const half = signals.length >> 1;
  const left = addTree(builder, signals.slice(0, half), operation);
  return builder[operation](left, addTree(builder, signals.slice(half), operation));
}

export function addProduct(builder: NetworkBuilder, fanins: readonly Signal[], cube: string): Signal {
  const literals = fanins.flatMap((fanin, variable) => {
    if (cube[variable] === "-") return [];
    return cube[variable] === "1" ? fanin : builder.not(fanin);
  });
  return addTree(builder, literals, "and");
}

/** The two-input gates that a cube adds to a cover of more than six variables, at most. */
export function literalCount(cube: string): number {
  let count = 0;
  for (const literal of cube) if (literal !== "-") count++;
  return count;
}
