import { join } from "node:path";

/** AXFRONT_CACHE names it, or turns the cache off by being empty. */
export function cacheFolder(): string | undefined {
  const { AXFRONT_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const parent = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, ".cache"));
  return AXFRONT_CACHE ?? (parent && join(parent, "axfront"));
}
