import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const read = (path) => readFileSync(path, "utf8");

/** The licences of the packages that these files belong to. Those with equal texts are listed together. */
export function licencesOf(sources) {
  const packages = new Set(sources.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const owners = new Map();
  for (const folder of [...packages].sort()) {
    const text = read(
      join(
        folder,
        readdirSync(folder).find((file) => /^licen[cs]e/i.test(file)),
      ),
    ).trim();
    owners.set(text, [...(owners.get(text) ?? []), folder.split("node_modules/").at(-1)]);
  }
  return [...owners].map(([text, names]) => `${names.join(", ")}:\n${text}`).join("\n\n");
}
