import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { ProverLimit } from "../../../error/exact/prover-limit.ts";
import { proveWorstCase, type WorstCaseProof } from "../../../error/exact/worst-case.ts";
import type { Reference } from "../../../error/metrics.ts";
import type { Counterexample } from "../state/stimulus.ts";
import { TUNING } from "../tuning.ts";
import type { MoveGuard } from "./annealer.ts";

/** A netlist, and what its error is proved not to exceed, if anything. */
export interface Link {
  readonly network: Network;
  readonly bound?: bigint;
}

/**
 * The netlists that a search passes through under a worst-case limit, one for each move that may change the function.
 * Each proof starts from the last proved netlist, and moves that are proved equivalent inherit its bound.
 */
export class ProofChain implements MoveGuard {
  readonly counterexamples: Counterexample[] = [];
  /** Otherwise a round's moves are taken on trust, and proved together at its end. */
  provesEachMove = false;
  /** In this round. */
  rejected = 0;
  private readonly reference: Reference;
  private readonly maxError: number;
  private readonly random: Random;
  private readonly meter = new ProverLimit(Number.POSITIVE_INFINITY);
  private links: Link[] = [];
  private allowance = 0;

  constructor(reference: Reference, maxError: number, random: Random) {
    this.reference = reference;
    this.maxError = maxError;
    this.random = random;
  }

  get work(): number {
    return this.meter.spent;
  }

  get isOpen(): boolean {
    return this.work < this.allowance;
  }

  /** Once all proofs together have taken `allowance`, only equivalent moves are made. */
  startRound(from: Link, allowance: number): void {
    this.links = [from];
    this.allowance = allowance;
    this.rejected = 0;
  }

  examine(network: Network): WorstCaseProof["verdict"] {
    const proof = this.provesEachMove ? this.prove(network, this.links.length - 1) : undefined;
    if (proof && proof.verdict !== "proved") this.rejected++;
    else this.links.push({ network, bound: proof?.most });
    return proof?.verdict ?? "proved";
  }

  /** Proves a netlist that is equivalent to the one after so many of the round's moves. */
  confirm(network: Network, moves: number): Link | undefined {
    const { bound } = this.links[moves];
    if (bound !== undefined && bound <= this.maxError) return { network, bound };
    const { verdict, most } = this.prove(network, 0);
    return verdict === "proved" ? { network, bound: most } : undefined;
  }

  /** By bisection, the netlist just before a move that broke the proof. */
  lastProvedBefore(moves: number): Link {
    let [proved, failed] = [0, moves];
    while (failed - proved > 1) {
      const middle = (proved + failed) >> 1;
      const { network } = this.links[middle];
      const { verdict, most } = this.prove(network, proved);
      if (verdict === "proved") this.links[middle] = { network, bound: most };
      [proved, failed] = verdict === "proved" ? [middle, failed] : [proved, middle];
    }
    return this.links[proved];
  }

  private prove(network: Network, anchor: number): WorstCaseProof {
    const { reference, maxError, meter } = this;
    const { work, screening } = TUNING.proofs;
    meter.spend(screening.least + screening.perGate * network.gates.length);
    const proof = proveWorstCase(
      reference,
      network,
      { maxError },
      {
        seed: this.random.seed(),
        work: work.least + work.perGate * network.gates.length,
        anchor: this.links[anchor],
        isQuick: true,
        meter,
      },
    );
    this.counterexamples.push(...proof.counterexamples);
    return proof;
  }
}
