import { readdirSync, readFileSync } from "node:fs";
import { parse } from "node:path";
import { requiredReference } from "./paths.ts";

export interface EvoApproxCircuit {
  readonly name: string;
  /** From the reference folder. */
  readonly file: string;
  /** The figures of the file's header as they are printed, by their names there: MAE, WCE, EP%, MRE%, MSE and more. */
  readonly published: Readonly<Record<string, string>>;
}

/** The circuits of a family such as `mul8u`, by rising mean error: the exact one is first. */
export function evoApproxFamily(family: string): EvoApproxCircuit[] {
  const folder = `circuits/evoapprox/${family}`;
  const circuits = readdirSync(requiredReference(folder)).map((name) => {
    const file = `${folder}/${name}`;
    const figures = readFileSync(requiredReference(file), "utf8").matchAll(/^\/\/ (\S+) = (\S+)/gm);
    const published = Object.fromEntries([...figures].map(([, key, value]) => [key, value]));
    return { name: parse(name).name, file, published };
  });
  return circuits.sort((left, right) => Number(left.published.MAE) - Number(right.published.MAE));
}
