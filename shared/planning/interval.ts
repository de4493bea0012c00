/**
 * The work between checkpoints that wastes least, to first order (Young's formula). With work T, checkpoints take a
 * share of cost / T, and a failure undoes T / 2 on average.
 */
export function checkpointInterval(checkpointCost: number, timeBetweenFailures: number): number {
  return Math.sqrt(2 * checkpointCost * timeBetweenFailures);
}
