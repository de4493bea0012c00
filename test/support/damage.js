import { Random } from "../../shared/base/random.ts";

const STRANGERS = [
  ...["__proto__", "constructor", "999999999999", "1e999", "0", "-1", "null"],
  ...["\\", "\n", "\xff", "#", "=", "(*", "/*", '"', ";", "\t"],
];

/** Seeded copies of a file, each with up to three tokens replaced, added or lost. AXFRONT_FUZZ_ROUNDS sets how many. */
export function* damagedCopies(bytes, seed = 1) {
  const random = new Random(seed);
  const original = bytes.toString("latin1").match(/\w+|[\s\S]/g);
  for (let round = 0; round < Number(process.env.AXFRONT_FUZZ_ROUNDS ?? 600); round++) {
    const tokens = [...original];
    for (let edit = random.below(3); edit >= 0; edit--) {
      const from = random.chance(0.3) ? STRANGERS : original;
      tokens.splice(random.below(tokens.length), random.below(3), random.pick(from));
    }
    yield Buffer.from(tokens.join(""), "latin1");
  }
}
