// The floor plan of an island-style FPGA: a square of tiles with pads around it, and columns of RAM and DSP blocks.
import type { FpgaDevice } from "./device.ts";
import type { Site } from "./placement.ts";

export const SITE_KINDS = { cluster: 0, pad: 1, ram: 2, dsp: 3 } as const;
type SiteKind = keyof typeof SITE_KINDS;

export interface Fabric {
  readonly side: number;
  /** By `SITE_KINDS`. A tall block's site is its middle tile. */
  readonly sites: readonly (readonly Site[])[];
}

/** The smallest fabric, of at least `leastSide` tiles a side, that has a site for each block of these kinds. */
export function fabricFor(device: FpgaDevice, kinds: readonly number[], leastSide = 0): Fabric {
  const needed = Object.values(SITE_KINDS).map((kind) => kinds.filter((other) => other === kind).length);
  for (let side = Math.max(3, leastSide); ; side++) {
    const sites = sitesOf(device, side);
    if (needed.every((count, kind) => count <= sites[kind].length)) return { side, sites };
  }
}

function sitesOf(device: FpgaDevice, side: number): Site[][] {
  const sites = Object.values(SITE_KINDS).map((): Site[] => []);
  const last = side - 1;
  const kindOfColumn = (x: number): SiteKind =>
    (["ram", "dsp"] as const).find((kind) => {
      const { firstColumn, columnPitch, tilesHigh } = device[kind];
      return x >= firstColumn && (x - firstColumn) % columnPitch === 0 && tilesHigh < last;
    }) ?? "cluster";
  for (let along = 1; along < last; along++) {
    for (let pad = 0; pad < device.cluster.padsPerTile; pad++) {
      sites[SITE_KINDS.pad].push({ x: along, y: 0 }, { x: along, y: last }, { x: 0, y: along }, { x: last, y: along });
    }
    const kind = kindOfColumn(along);
    const height = kind === "ram" || kind === "dsp" ? device[kind].tilesHigh : 1;
    for (let y = 1; y + height <= last; y += height) sites[SITE_KINDS[kind]].push({ x: along, y: y + (height >> 1) });
  }
  return sites;
}

/** The rows that a tall block covers. */
export function rowsOfBlock(site: Site, height: number): number[] {
  return Array.from({ length: height }, (_, row) => site.y - (height >> 1) + row);
}
