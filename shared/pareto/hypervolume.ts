type Vector = readonly number[];

/** The volume that the vectors dominate, up to the reference corner. Takes O(n^(d-1) log n) for d objectives. */
export function hypervolume(vectors: readonly Vector[], reference: Vector): number {
  const inside = vectors.filter((vector) => reference.every((bound, axis) => vector[axis] < bound));
  return volumeUpTo(reference.length - 1, inside, reference);
}

/** Cuts the volume into slabs along one axis. */
function volumeUpTo(axis: number, vectors: readonly Vector[], reference: Vector): number {
  const sorted = vectors.toSorted((first, second) => first[axis] - second[axis]);
  let volume = 0;
  let leastFirst = reference[0];
  sorted.forEach((vector, index) => {
    const thickness = (sorted[index + 1] ?? reference)[axis] - vector[axis];
    leastFirst = Math.min(leastFirst, vector[0]);
    if (axis === 0) volume += thickness;
    else if (axis === 1) volume += thickness * (reference[0] - leastFirst);
    else if (thickness > 0) volume += thickness * volumeUpTo(axis - 1, sorted.slice(0, index + 1), reference);
  });
  return volume;
}
