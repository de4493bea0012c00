import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseAllDocuments } from "yaml";
import { helmCommand } from "../../infra/local/tools.ts";
import { projectRoot } from "../support/needs.js";
import { run, scratchFolder } from "../support/run.js";

export async function helm(verb, values = {}, ...flags) {
  const file = join(scratchFolder(), "values.json");
  writeFileSync(file, JSON.stringify(values));
  const [program] = await helmCommand();
  return run(program, [...verb, join(projectRoot, "helm/axfront"), "--values", file, ...flags]);
}

/** The objects of a release named "night". `find` takes a kind and the last part of a name. */
export async function render(values, ...flags) {
  const { status, stdout, stderr } = await helm(["template", "night"], values, "--namespace=lab", ...flags);
  if (status !== 0) throw new Error(stderr);
  const objects = parseAllDocuments(stdout).flatMap((document) => document.toJS() ?? []);
  const find = (kind, part) => objects.find((it) => it.kind === kind && it.metadata.name === `night-axfront-${part}`);
  return { objects, find };
}

export const containerOf = (workload) => workload.spec.template.spec.containers[0];

/** A container's environment as the kubelet would set it. */
export function environmentOf(container, objects) {
  const fromSecret = ({ name, key }) => {
    const secret = objects.find((it) => it.kind === "Secret" && it.metadata.name === name);
    return Buffer.from(secret.data[key], "base64").toString();
  };
  return Object.fromEntries(container.env.map((it) => [it.name, it.value ?? fromSecret(it.valueFrom.secretKeyRef)]));
}
