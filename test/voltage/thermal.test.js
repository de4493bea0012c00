import { describe, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { thermalSolver } from "../../shared/voltage/thermal.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Gaussian elimination on the whole conductance matrix. */
function denseRise({ columns, rows }, lateral, thetaJa, watts) {
  const size = columns * rows;
  const matrix = Array.from({ length: size }, (_, tile) => {
    const row = [...new Array(size).fill(0), watts[tile]];
    row[tile] = 1 / (thetaJa * size);
    for (let other = 0; other < size; other++) {
      const across = Math.abs((tile % columns) - (other % columns));
      const down = Math.abs(Math.floor(tile / columns) - Math.floor(other / columns));
      if (across + down !== 1) continue;
      row[tile] += lateral;
      row[other] -= lateral;
    }
    return row;
  });
  for (const [pivot, pivotRow] of matrix.entries()) {
    for (const row of matrix) {
      const factor = row === pivotRow ? 0 : row[pivot] / pivotRow[pivot];
      for (let column = pivot; column <= size; column++) row[column] -= factor * pivotRow[column];
    }
  }
  return matrix.map((row, tile) => row[size] / row[tile]);
}

describe.each([
  [{ columns: 1, rows: 1 }, 0.065, 12],
  [{ columns: 9, rows: 1 }, 0.01, 2],
  [{ columns: 7, rows: 11 }, 0.065, 12],
  [{ columns: 12, rows: 5 }, 0.001, 2],
  [{ columns: 4, rows: 4 }, 0, 40],
])("a grid of %o, %f W/°C sideways, θJA %f", (grid, lateral, thetaJa) => {
  const size = grid.columns * grid.rows;
  const random = new Random(size);
  const watts = Float64Array.from({ length: size }, () => random.float() ** 4);
  const riseOf = (power) => thermalSolver(grid, lateral)(power, { ambientC: 30, thetaJa }).map((value) => value - 30);

  test("gives the ambient all the heat that it takes in", () => {
    expect(sum(riseOf(watts)) / (thetaJa * size)).toBeCloseTo(sum(watts), 9);
  });

  test("rises by θJA under an even watt", () => {
    for (const rise of riseOf(new Float64Array(size).fill(1 / size))) expect(rise).toBeCloseTo(thetaJa, 9);
  });

  test("agrees with a dense direct solve", () => {
    const rises = riseOf(watts);
    for (const [tile, rise] of denseRise(grid, lateral, thetaJa, watts).entries())
      expect(rises[tile]).toBeCloseTo(rise, 7);
  });
});
