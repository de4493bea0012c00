import type { Pla } from "./reader.ts";

/** An on-set in Espresso's format. A label ends at a space and a comment starts at #, so both are replaced. */
export function writePla({ inputs, outputs, cubes }: Pick<Pla, "inputs" | "outputs" | "cubes">): string {
  const labels = (names: readonly string[]) => names.map((name) => ` ${name.replace(/[\s#\\]/g, "_")}`).join("");
  const lines = [
    `.i ${inputs.length}`,
    `.o ${outputs.length}`,
    `.ilb${labels(inputs)}`,
    `.ob${labels(outputs)}`,
    `.p ${cubes.length}`,
    ...cubes.map((cube) => `${cube.inputs} ${cube.outputs}`),
    ".e",
  ];
  return `${lines.join("\n")}\n`;
}
