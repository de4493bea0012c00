import { z } from "zod";
import { portBitNames, type Shell } from "../../circuit/circuit.ts";
import { writePla } from "../../formats/pla/writer.ts";
import type { Point } from "../method.ts";

const noteWithCubes = z.object({ cubes: z.array(z.object({ inputs: z.string(), outputs: z.string() })) });

/** The text of the PLA that a point was mapped from, if it was. Registers become further inputs and outputs. */
export function plaOfPoint(point: Point, shell: Shell): string | undefined {
  const note = noteWithCubes.safeParse(point.note);
  if (point.method !== "two-level" || !note.success) return undefined;
  const states = shell.registers.map((register) => register.name);
  return writePla({
    inputs: [...portBitNames(shell, "input"), ...states],
    outputs: [...portBitNames(shell, "output"), ...states.map((name) => `${name}_next`)],
    cubes: note.data.cubes,
  });
}
