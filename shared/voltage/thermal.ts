// Steady-state temperatures of a die of equal tiles. Each tile conducts to its four neighbours, and to the ambient
// through its share of θJA; no heat leaves at the edges. The cosine transform diagonalises that system, so the
// solution is direct, and as exact for a well-spread die as for a badly spread one.
import type { Environment } from "./operating-point.ts";

export interface TileGrid {
  readonly columns: number;
  readonly rows: number;
}

/** The orthonormal modes of a line of tiles, and the conductance that each mode meets per unit of lateral conductance. */
function modesOf(length: number) {
  const forward = new Float64Array(length * length);
  const backward = new Float64Array(length * length);
  for (let mode = 0; mode < length; mode++) {
    for (let tile = 0; tile < length; tile++) {
      const value = Math.sqrt((mode === 0 ? 1 : 2) / length) * Math.cos((Math.PI * mode * (tile + 0.5)) / length);
      forward[mode * length + tile] = value;
      backward[tile * length + mode] = value;
    }
  }
  const stiffness = Float64Array.from({ length }, (_, mode) => 2 - 2 * Math.cos((Math.PI * mode) / length));
  return { forward, backward, stiffness };
}

/** Applies a square matrix to each row of `values`, and transposes: twice over, that transforms both axes. */
function transformRows(matrix: Float64Array, values: Float64Array, length: number): Float64Array {
  const lines = values.length / length;
  const result = new Float64Array(values.length);
  for (let line = 0; line < lines; line++) {
    for (let mode = 0; mode < length; mode++) {
      let sum = 0;
      for (let tile = 0; tile < length; tile++) sum += matrix[mode * length + tile] * values[line * length + tile];
      result[mode * lines + line] = sum;
    }
  }
  return result;
}

/** From the watts of each tile, row by row, to its temperature. */
export type ThermalSolver = (watts: Float64Array, environment: Environment) => Float64Array;

export function thermalSolver({ columns, rows }: TileGrid, lateralWPerC: number): ThermalSolver {
  const across = modesOf(columns);
  const down = modesOf(rows);
  return (watts, { ambientC, thetaJa }) => {
    const toAmbient = 1 / (thetaJa * columns * rows);
    const modes = transformRows(down.forward, transformRows(across.forward, watts, columns), rows);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        modes[row * columns + column] /= toAmbient + lateralWPerC * (down.stiffness[row] + across.stiffness[column]);
      }
    }
    const rise = transformRows(down.backward, transformRows(across.backward, modes, columns), rows);
    return rise.map((degrees) => ambientC + degrees);
  };
}
