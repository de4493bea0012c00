import { driverOf, type Network, type Signal, signalCount } from "../../circuit/network.ts";
import type { Reference } from "../metrics.ts";
import { Bdd, MAX_BDD_INPUTS } from "./bdd.ts";
import { Miter } from "./miter.ts";
import { attempt, ProverLimit } from "./prover-limit.ts";

/** Variable orders to try. The first interleaves an adder's operands, their top bits at the root. */
export function variableOrders({ exact, words }: Reference): number[][] {
  if (exact.inputCount > MAX_BDD_INPUTS) return [];
  const depths = new Int32Array(signalCount(exact));
  for (const [index, { fanins }] of exact.gates.entries()) {
    depths[exact.inputCount + index] = 1 + Math.max(0, ...fanins.map((fanin) => depths[fanin]));
  }
  const lowBitsFirst = words.flatMap((word) => word.bits.map((output) => exact.outputs[output]));
  const deepestFirst = exact.outputs.toSorted((left, right) => depths[right] - depths[left]);
  const byBits = inputsAsMet(exact, [...lowBitsFirst, ...exact.outputs], depths);
  const byDepth = inputsAsMet(exact, deepestFirst, depths);
  return [byBits.toReversed(), byDepth, byBits, byDepth.toReversed()];
}

/** In a depth-first walk that takes the deepest fanin first. */
function inputsAsMet(network: Network, roots: readonly Signal[], depths: Int32Array): number[] {
  const allInputs = Array.from({ length: network.inputCount }, (_, input) => input);
  const seen = new Uint8Array(depths.length);
  const order: number[] = [];
  const pending = [...roots, ...allInputs].reverse();
  for (let signal = pending.pop(); signal !== undefined; signal = pending.pop()) {
    if (seen[signal]) continue;
    seen[signal] = 1;
    const gate = driverOf(network, signal);
    if (gate) pending.push(...gate.fanins.toSorted((left, right) => depths[left] - depths[right]));
    else order.push(signal);
  }
  return order;
}

/** The work in which the exact circuit's own BDDs must be built, for those of its errors to be worth a try. */
const SMALL_WORK = [2, 16];
const smallOrders = new WeakMap<Network, Map<string, number[] | undefined>>();

/** An order in which the exact circuit's BDDs are small, if there is one. */
export function smallOrder(reference: Reference): number[] | undefined {
  const { exact, words } = reference;
  const known = smallOrders.get(exact) ?? new Map<string, number[] | undefined>();
  smallOrders.set(exact, known);
  const key = words.map(({ bits }) => bits).join();
  if (!known.has(key)) {
    const orders = variableOrders(reference);
    const fits = (order: number[], work: number) => {
      const miter = new Miter(exact, new Bdd(order, new ProverLimit(work), Number.POSITIVE_INFINITY));
      return attempt(() => exact.outputs.map((output) => miter.literalOf(output)));
    };
    const tries = SMALL_WORK.flatMap((work) => orders.map((order) => ({ order, work })));
    known.set(key, tries.find(({ order, work }) => fits(order, work))?.order);
  }
  return known.get(key);
}
