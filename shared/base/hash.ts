import { createHash } from "node:crypto";

/** The name under which content is stored and cached. */
export function contentHash(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex");
}
