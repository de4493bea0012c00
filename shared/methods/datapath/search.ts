// An evolutionary search over assignments of operators, scored by the estimate alone.

import { clamp } from "../../base/numbers.ts";
import type { Random } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { DATAPATH_METRICS } from "../../datapath/choices.ts";
import { Estimator, overallFigures } from "../../datapath/estimate.ts";
import type { Datapath, Node } from "../../datapath/graph.ts";
import { EXACT, type Units, unitKey } from "../../datapath/operators.ts";
import { Front } from "../../pareto/front.ts";
import type { Problem } from "../method.ts";
import { namesFor } from "./operator-choices.ts";
import { fitPower, type MeasuredDesign } from "./power-model.ts";
import { TUNING } from "./tuning.ts";

/** The operator at each node that has no exact one, by the node's id. */
export type Assignment = Readonly<Record<string, string>>;

/** For each site, a position in its list of choices. */
type Genes = readonly number[];

export interface Candidate {
  readonly genes: Genes;
  readonly error: number;
  /** The sum over its units, and what that predicts of the whole. */
  readonly unitPower: number;
  readonly power: number;
}

interface Site {
  readonly node: Node;
  readonly choices: readonly { readonly name: string; readonly unit: Network }[];
}

export class AssignmentSearch {
  private readonly datapath: Datapath;
  private readonly problem: Problem;
  private readonly random: Random;
  private readonly sites: readonly Site[];
  /** The positions of the sites that have a choice. */
  private readonly open: readonly number[];
  private readonly estimator: Estimator;
  private readonly powerOf: ReturnType<typeof fitPower>;
  private readonly scored = new Map<string, Candidate>();
  private readonly front = new Front<Candidate>(({ error, power }) => [error, power]);

  /** `units` are mapped to the problem's target. */
  constructor(
    datapath: Datapath,
    operators: readonly string[],
    units: Readonly<Record<string, Network>>,
    measured: readonly MeasuredDesign[],
    { problem, random }: { readonly problem: Problem; readonly random: Random },
  ) {
    this.datapath = datapath;
    this.problem = problem;
    this.random = random;
    this.sites = datapath.nodes
      .map((node) => {
        const all = namesFor(node, operators).map((name) => ({ name, unit: units[unitKey(node, name)] }));
        return { node, choices: all.filter(({ unit }) => unit) };
      })
      .filter(({ choices }) => choices.length > 0);
    this.open = [...this.sites.keys()].filter((site) => this.sites[site].choices.length > 1);
    const siteOf = new Map(this.open.map((site) => [this.sites[site].node, site]));
    // Each site alone, and with each that feeds it.
    const pairs = [...siteOf].flatMap(([node, site]) =>
      [node, ...node.operands].flatMap((other) => siteOf.get(other) ?? []).map((other) => [site, other] as const),
    );
    this.powerOf = fitPower(measured, pairs);
    const { inputs, target } = problem;
    this.estimator = new Estimator(datapath, {
      propagation: "affine",
      vectors: TUNING.search.vectors,
      seed: random.seed(),
      inputs,
      target,
    });
  }

  /** All that were scored and may be within the limit. */
  get candidates(): Candidate[] {
    return [...this.scored.values()].filter(({ error }) => error <= this.ceiling);
  }

  run(starts: readonly Assignment[], work: number): void {
    for (const start of [{}, ...starts]) {
      this.score(
        this.sites.map(({ node, choices }) =>
          Math.max(
            0,
            choices.findIndex(({ name }) => name === start[node.id]),
          ),
        ),
      );
    }
    const { characteriser } = this.estimator;
    const spent = (turns: number) =>
      turns * TUNING.search.work.perRepeat +
      this.scored.size * this.sites.length * TUNING.search.work.perNode +
      characteriser.runs * TUNING.search.work.perCharacterisation;
    const size = this.sites.reduce((product, { choices }) => product * choices.length, 1);
    for (let turns = 0, end = spent(0) + work; spent(turns) < end && this.scored.size < size; turns++) {
      this.score(this.offspring());
    }
  }

  unitsOf(genes: Genes): Units {
    const chosen = new Map(this.sites.map(({ node, choices }, site) => [node, choices[genes[site]].unit]));
    return (node) => chosen.get(node) as Network;
  }

  assignmentOf(genes: Genes): Assignment {
    const entries = this.sites.map(({ node, choices }, site) => [node.id, choices[genes[site]].name]);
    return Object.fromEntries(entries.filter(([, name]) => name !== EXACT));
  }

  private get ceiling(): number {
    const { metric, maxError } = this.problem.limit;
    return maxError * TUNING.search.overshoot ** (metric === "mse" || metric === "wce" ? 2 : 1);
  }

  private score(genes: Genes): void {
    const key = genes.join();
    if (this.scored.has(key)) return;
    const { errors, power: unitPower } = this.estimator.estimate(this.unitsOf(genes));
    const metric = DATAPATH_METRICS.find((name) => name === this.problem.limit.metric) ?? "med";
    const error = overallFigures(this.datapath, errors)[metric];
    const candidate = { genes, error, unitPower, power: this.powerOf(genes, unitPower) };
    // The first always joins, so that there is a parent.
    if (candidate.error <= this.ceiling || this.scored.size === 0) this.front.add(candidate);
    this.scored.set(key, candidate);
  }

  private offspring(): Genes {
    const { random, sites, open } = this;
    const parents = this.front.items;
    const at = random.below(parents.length);
    const genes = [...parents[at].genes];
    if (random.chance(0.2)) {
      const mate = parents[Math.min(parents.length - 1, at + 1 + random.below(4))];
      return genes.map((gene, site) => (random.chance(0.5) ? gene : mate.genes[site]));
    }
    do {
      const site = random.pick(open);
      const { node, choices } = sites[site];
      const near = clamp(genes[site] + Math.round(3 * random.gaussian()), 0, choices.length - 1);
      genes[site] = random.chance(0.6) ? near : random.below(choices.length);
      // Errors cancel and low bits vanish only when many nodes change together: all of a shape, or all of a kind.
      if (!random.chance(0.25)) continue;
      const shape = random.chance(0.5) ? node.width : undefined;
      for (const other of open) {
        const same = sites[other].choices.findIndex(({ name }) => name === choices[genes[site]].name);
        const isAlike = (sites[other].node.op === "mul") === (node.op === "mul");
        if (same >= 0 && isAlike && (shape ?? sites[other].node.width) === sites[other].node.width) genes[other] = same;
      }
    } while (random.chance(0.4));
    return genes;
  }
}
