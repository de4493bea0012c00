// Release 8c2cbc8 kept less of a library than is kept now, so its studies name the same file by another hash.
import { contentHash } from "../../base/hash.ts";

const LATER_FIELDS = ["multiOutputCells", "power"];

/** The hash that a stored target would have had then. */
function earlierHashOf(stored: Uint8Array): string {
  const target: unknown = JSON.parse(new TextDecoder().decode(stored));
  const text = JSON.stringify(target, (key, value) => (LATER_FIELDS.includes(key) ? undefined : value));
  return contentHash(new TextEncoder().encode(text));
}

export async function isSameTarget(
  first: string,
  second: string,
  blob: (hash: string) => Promise<Uint8Array>,
): Promise<boolean> {
  return first === second || earlierHashOf(await blob(first)) === second || earlierHashOf(await blob(second)) === first;
}
