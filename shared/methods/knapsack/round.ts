// One round: of the priced moves, those that pay at the price of error, as far as simulation bears them out.
import type { Problem } from "../method.ts";
import { GainCounter } from "./gains.ts";
import { type PricedMove, priceMoves } from "./observability.ts";
import type { Sample } from "./sample.ts";
import { TUNING } from "./tuning.ts";
import { coneOf, type Move, sizeOf, withMoves, type Xag } from "./xag.ts";

export interface RoundParams {
  /** The share of the graph that the whole error budget must save. */
  readonly price: number;
  /** The share of the budget that may be in use afterwards. */
  readonly ceiling: number;
  readonly errorBudget: number;
  /** How much of a move's `unmaskedError` counts against it. */
  readonly caution: number;
  /** Under an error rate, whether a node counts as only as observable as along its best path. */
  readonly alongOnePath: boolean;
}

/** A graph, and the share of the error budget that it uses. */
export interface Cut {
  readonly xag: Xag;
  readonly used: number;
}

interface Chosen extends Move {
  readonly gain: number;
}

/** Moves are priced on one sample and checked on another, which they have not been fitted to. */
export function cutOnce(cut: Cut, problem: Problem, pricing: Sample, check: Sample, params: RoundParams): Cut {
  const { price, ceiling, errorBudget } = params;
  const { xag, used: before } = cut;
  const room = Math.max(ceiling - before, TUNING.leastRoom);
  const kept = coneOf(xag, problem.keptOutputs ?? []);
  const moves = priceMoves(xag, problem, pricing, room * errorBudget, params.alongOnePath).filter(
    ({ node }) => !kept[node],
  );
  const gainPerBudget = price * sizeOf(xag);
  const chosen = chooseMoves(xag, moves, { ...params, room, gainPerBudget }, pricing);

  let used = before;
  let gained = 0;
  const holds = (taken: readonly Chosen[]) => {
    const gain = taken.reduce((sum, move) => sum + move.gain, 0);
    const most = Math.min(Math.max(ceiling, before), used + (TUNING.tolerance * (gain - gained)) / gainPerBudget);
    const measured = check.budgetUsedBy(withMoves(xag, taken), most);
    if (measured <= most) [used, gained] = [measured, gain];
    return measured <= most;
  };
  const taken = takeWhileHolding(chosen, holds);
  return taken.length > 0 ? { xag: withMoves(xag, taken, { sharesGates: true }), used } : cut;
}

/** The greedy solution of the knapsack: by falling gain for their error, while they pay and fit. */
function chooseMoves(
  xag: Xag,
  moves: readonly PricedMove[],
  { errorBudget, caution, room, gainPerBudget }: RoundParams & { room: number; gainPerBudget: number },
  meter: { work: number },
): Chosen[] {
  const counter = new GainCounter(xag);
  const ranked = moves
    .flatMap((move) => {
      const share = (move.error + caution * move.unmaskedError) / errorBudget;
      if (share > room) return [];
      const gain = counter.attempt(move, TUNING.maxGainSteps);
      counter.undo();
      return gain >= gainPerBudget * share ? [{ move, share, ratio: gain / share }] : [];
    })
    .sort((left, right) => right.ratio - left.ratio);
  const chosen: Chosen[] = [];
  // Errors overlap, so more is chosen than seems to fit.
  let left = TUNING.overfill * room;
  for (const { move, share } of ranked) {
    const gain = share <= left ? counter.attempt(move) : 0;
    if (gain === 0 || gain < gainPerBudget * share) {
      counter.undo();
      continue;
    }
    counter.keep();
    chosen.push({ node: move.node, literal: move.literal, gain });
    left -= share;
  }
  meter.work += counter.steps * TUNING.work.gainStep;
  return chosen;
}

/** Adds the moves in blocks, and halves a block that fails, the earlier half first, while the checks last. */
function takeWhileHolding(ranked: readonly Chosen[], holds: (moves: readonly Chosen[]) => boolean): Chosen[] {
  let taken: Chosen[] = [];
  let checks = 0;
  const least = Math.ceil(ranked.length / TUNING.maxBlocks);
  /** Says whether all of the block was taken. */
  const take = (block: readonly Chosen[], isKnownToFail: boolean): boolean => {
    if (checks >= TUNING.checksPerRound) return false;
    if (!isKnownToFail) checks++;
    if (!isKnownToFail && holds(taken.concat(block))) {
      taken = taken.concat(block);
      return true;
    }
    const half = block.length >> 1;
    if (block.length > least) take(block.slice(half), take(block.slice(0, half), false));
    return false;
  };
  if (ranked.length > 0) take(ranked, false);
  return taken;
}
