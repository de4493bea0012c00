// Greedy packing of small items into clusters, by the nets that they share.

export interface Packable {
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
}

export interface ClusterLimits {
  readonly size: number;
  /** Distinct nets that come from outside. */
  readonly inputs: number;
}

/** A net with more pins than this says little about what belongs together. */
const MAX_GUIDING_PINS = 64;
/** How many unrelated items are tried for a place that no related one can take. */
const FILLER_TRIES = 200;

/** Lists of the items' positions. A cluster grows from the free item with most inputs. */
export function packClusters(items: readonly Packable[], limits: ClusterLimits): number[][] {
  const netsOf = items.map((item) => [...new Set([...item.inputs, ...item.outputs])]);
  const itemsOn = new Map<number, number[]>();
  netsOf.forEach((nets, item) => {
    for (const net of nets) itemsOn.get(net)?.push(item) ?? itemsOn.set(net, [item]);
  });
  const bySize = items
    .map((_, item) => item)
    .sort((left, right) => items[right].inputs.length - items[left].inputs.length);
  const isPacked = new Uint8Array(items.length);
  let lastFree = bySize.length - 1;

  const grow = (seed: number): number[] => {
    const members: number[] = [];
    const inside = new Set<number>();
    const driven = new Set<number>();
    const attraction = new Map<number, number>();
    const add = (item: number) => {
      members.push(item);
      isPacked[item] = 1;
      attraction.delete(item);
      for (const net of items[item].outputs) driven.add(net);
      for (const net of netsOf[item]) {
        const others = itemsOn.get(net) as number[];
        if (!inside.has(net) && others.length <= MAX_GUIDING_PINS) {
          // Small nets attract most, since a cluster can absorb them entirely.
          for (const other of others) {
            if (!isPacked[other]) attraction.set(other, (attraction.get(other) ?? 0) + 1 / others.length);
          }
        }
        inside.add(net);
      }
    };
    const fits = (item: number) => {
      const newNets = netsOf[item].filter((net) => !inside.has(net)).length;
      return inside.size + newNets - driven.size - items[item].outputs.length <= limits.inputs;
    };
    const filler = () => {
      while (lastFree >= 0 && isPacked[bySize[lastFree]]) lastFree--;
      const smallest = bySize.slice(Math.max(0, lastFree - FILLER_TRIES), lastFree + 1);
      return smallest.findLast((item) => !isPacked[item] && fits(item));
    };
    for (let next: number | undefined = seed; next !== undefined; ) {
      add(next);
      if (members.length === limits.size) break;
      let strongest = 0;
      next = undefined;
      for (const [item, pull] of attraction) {
        if (pull > strongest && fits(item)) [next, strongest] = [item, pull];
      }
      next ??= filler();
    }
    return members;
  };

  const clusters: number[][] = [];
  for (const seed of bySize) if (!isPacked[seed]) clusters.push(grow(seed));
  return clusters;
}
