/** A function of up to six variables: bit m is its value where variable i equals bit i of m. */
export type TruthTable = bigint;

export const MAX_FANINS = 6;

export const TABLES = {
  zero: 0n,
  one: 1n,
  buffer: 0b10n,
  not: 0b01n,
  and: 0b1000n,
  or: 0b1110n,
  xor: 0b0110n,
  /** Of (select, whenZero, whenOne). */
  mux: 0b11100100n,
} as const;

const ALL_ONES = Array.from({ length: MAX_FANINS + 1 }, (_, size) => (1n << BigInt(2 ** size)) - 1n);

const VARIABLES = Array.from({ length: MAX_FANINS }, (_, variable) =>
  tableOf(MAX_FANINS, (minterm) => ((minterm >> variable) & 1) === 1),
);

export function tableOf(size: number, valueAt: (minterm: number) => boolean): TruthTable {
  const halves = [0, 0];
  for (let minterm = 0; minterm < 1 << size; minterm++) {
    if (valueAt(minterm)) halves[minterm >> 5] |= 1 << (minterm & 31);
  }
  return (BigInt(halves[1] >>> 0) << 32n) | BigInt(halves[0] >>> 0);
}

export function valueAt(table: TruthTable, minterm: number): boolean {
  return ((table >> BigInt(minterm)) & 1n) === 1n;
}

export function allOnes(size: number): TruthTable {
  return ALL_ONES[size];
}

export function complement(table: TruthTable, size: number): TruthTable {
  return table ^ ALL_ONES[size];
}

export function variableTable(variable: number, size: number): TruthTable {
  return VARIABLES[variable] & ALL_ONES[size];
}

/** The function with one variable held; it keeps its size. */
export function cofactor(table: TruthTable, variable: number, value: boolean): TruthTable {
  const shift = BigInt(1 << variable);
  const half = value ? (table & VARIABLES[variable]) >> shift : table & ~VARIABLES[variable];
  return half | (half << shift);
}

export function dependsOn(table: TruthTable, variable: number): boolean {
  return (((table >> BigInt(1 << variable)) ^ table) & ~VARIABLES[variable]) !== 0n;
}

/** The outer function applied to `inner` functions, all of them of `size` variables. */
export function compose(outer: TruthTable, inner: readonly TruthTable[], size: number): TruthTable {
  const expand = (table: TruthTable, count: number): TruthTable => {
    if (table === 0n) return 0n;
    if (table === ALL_ONES[count]) return ALL_ONES[size];
    const low = expand(table & ALL_ONES[count - 1], count - 1);
    const high = expand(table >> BigInt(1 << (count - 1)), count - 1);
    return (high & inner[count - 1]) | (low & ~inner[count - 1]);
  };
  return expand(outer, inner.length);
}

/** Whether toggling a pin in this state of the inputs toggles the output. */
export function decides(table: TruthTable, pin: number, minterm: number): boolean {
  return valueAt(table, minterm) !== valueAt(table, minterm ^ (1 << pin));
}
