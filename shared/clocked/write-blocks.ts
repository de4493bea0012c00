// Approximated blocks as Verilog modules that take the place of the user's own.
import type { Network } from "../circuit/network.ts";
import { withoutUnusedRegisters } from "../circuit/registers.ts";
import { identifier, legalName } from "../formats/verilog/names.ts";
import { writeVerilog } from "../formats/verilog/writer.ts";
import { type Assembly, assemble } from "./assemble.ts";
import type { BlockModule } from "./block-module.ts";
import type { Scope, ScopedBlock } from "./scope.ts";

export const BLOCK_HEADER = "// Approximated by axfront";

const written = (name: string) => identifier(legalName(name));

/** They are plain assignments, so that the user's flow needs no cell models and maps them with the rest. */
export function blockModules(
  scope: Scope,
  cores: readonly Network[] = scope.cores.map(({ exact }) => exact),
): BlockModule[] {
  const { blocks = [] } = scope;
  const netlistOf = (block: ScopedBlock, name: string) => {
    const parts = block.sites.map((core) => cores[core]);
    const removal = scope.cycles === undefined ? undefined : { registers: block.registers };
    const circuit = { ...block, name, network: (assemble(block.frame, parts, removal) as Assembly).logic };
    return writeVerilog(removal ? withoutUnusedRegisters(circuit) : circuit);
  };
  return [...new Set(blocks.map(({ name }) => name))].map((name) => {
    const variants = blocks.filter((block) => block.name === name);
    const instances = variants.flatMap((block) => block.instances);
    const replaces = variants[0].module;
    const use =
      name === replaces
        ? `Compile it in place of the module ${legalName(name)}.`
        : `Other instances of ${legalName(replaces)} stay exact, so change these to instantiate ${legalName(name)}.`;
    const header = `${BLOCK_HEADER} for ${instances.map(legalName).join(", ")}, under the values that occur there.\n// ${use}\n`;
    const body =
      variants.length === 1
        ? netlistOf(variants[0], name).replace(
            "\n);",
            () => `\n);${parameterLines(variants)}${checkOfParameters(variants)}`,
          )
        : [chooser(variants), ...variants.map((block, at) => netlistOf(block, `${name}_variant${at}`))].join("\n");
    return { name, replaces, instances, verilog: header + body };
  });
}

/** The values of each parameter, cut to one width so that they compare alike however they are given. */
function valuesOf(variants: readonly ScopedBlock[]): (string[] | undefined)[] {
  return variants[0].parameters.map((_, parameter) => {
    const all = variants.flatMap(({ parameters }) => parameters[parameter].bits || []);
    if (all.length < variants.length) return undefined;
    const width = Math.min(...all.map((bits) => bits.length));
    return all.map((bits) => `${width}'d${BigInt(`0b${bits.slice(-width)}`)}`);
  });
}

function parameterLines(variants: readonly ScopedBlock[]): string {
  const lines = valuesOf(variants).map((values, parameter) => {
    const range = values ? `[${Number.parseInt(values[0], 10) - 1}:0] ` : "";
    return `\n  parameter ${range}${written(variants[0].parameters[parameter].name)} = ${values?.[0] ?? 0};`;
  });
  return lines.join("");
}

function conditionOf(variants: readonly ScopedBlock[], variant: number): string {
  const tests = valuesOf(variants).flatMap((values, parameter) =>
    values ? `${written(variants[0].parameters[parameter].name)} == ${values[variant]}` : [],
  );
  return tests.join(" && ");
}

/** No such module exists, so elaboration stops with its name. */
const refusal = ({ name }: ScopedBlock) => `${written(`${name}_is_approximated_for_other_parameters`)} refusal ();`;

function checkOfParameters(variants: readonly ScopedBlock[]): string {
  const condition = conditionOf(variants, 0);
  return (
    condition &&
    `\n  generate if (!(${condition})) begin : other_parameters\n    ${refusal(variants[0])}\n  end endgenerate`
  );
}

/** A module that instantiates the netlist for its parameters. */
function chooser(variants: readonly ScopedBlock[]): string {
  const [first] = variants;
  const conditions = variants.map((_, variant) => conditionOf(variants, variant));
  const names = first.ports.map(({ name }) => written(name));
  const declarations = first.ports.map(({ direction, signed }, port) => {
    const ranges = variants.map(({ ports }) => ports[port].range);
    const bound = (side: "left" | "right") => {
      const values = ranges.map((range) => range?.[side] ?? 0);
      return new Set(values).size === 1
        ? values[0]
        : `(${values.map((value, at) => `${conditions[at]} ? ${value} : `).join("")}0)`;
    };
    const range = ranges.some(Boolean) ? ` [${bound("left")}:${bound("right")}]` : "";
    return `\n  ${direction}${signed ? " signed" : ""}${range} ${names[port]};`;
  });
  const branches = conditions.map(
    (condition, at) =>
      `if (${condition}) begin : variant${at}\n    ${written(`${first.name}_variant${at}`)} netlist (${names.join(", ")});\n  end else `,
  );
  const choice = `generate ${branches.join("")}begin : other_parameters\n    ${refusal(first)}\n  end endgenerate`;
  return `module ${written(first.name)} (${names.join(", ")});${parameterLines(variants)}${declarations.join("")}\n  ${choice}\nendmodule\n`;
}
