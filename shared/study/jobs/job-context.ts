// A job's view of its study, and the one gate through which a netlist becomes a point.
import { LRUCache } from "lru-cache";
import { contentHash } from "../../base/hash.ts";
import { deriveSeed, Random } from "../../base/random.ts";
import type { Register } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import { coresHashOf } from "../../clocked/scope.ts";
import { keepsSteering, withSteering } from "../../clocked/steered-outputs.ts";
import { exactCertificate, isWithin } from "../../error/certification/certificate.ts";
import { examine } from "../../error/certification/certify.ts";
import { errorOn, type RecordedSplit, recordedErrors, splitRecorded } from "../../error/certification/held-out.ts";
import { compareOutputs, withKeptOutputs } from "../../error/certification/kept-outputs.ts";
import type { Provenance } from "../../error/exact/word-proof.ts";
import { type Certificate, type ErrorLimit, hasRuns, type Reference } from "../../error/metrics.ts";
import { keepsUnknowns } from "../../error/runs/unknowns.ts";
import { decodeNetwork, encodeNetwork } from "../../formats/network-codec.ts";
import { type Costs, isMappedTo } from "../../mapping/costs.ts";
import { remap, strongestRecipe } from "../../mapping/map.ts";
import { type JobClock, jobClock } from "../../methods/job-clock.ts";
import {
  certificatesOf,
  type JobContext,
  OPENING,
  type Point,
  type Problem,
  type Verdict,
} from "../../methods/method.ts";
import type { SweptCandidate } from "../../methods/voltage/sweep-point.ts";
import { overHistory } from "../../voltage/timed-network.ts";
import { overRunHistory } from "../../voltage/timed-runs.ts";
import { isAtMost } from "../front/objectives.ts";
import { decodeWitness, encodeWitness, type Findings } from "../records/findings.ts";
import { asJson, BASELINE, pointId, pointSchema, trialNumber } from "../records/records.ts";
import type { StudyInputs } from "../records/study-inputs.ts";
import { constraintsOf } from "../setup/method-choice.ts";
import { pointCostsOf, runObjectives } from "./clocked-points.ts";
import { isCheapToMeasure, measurePoint } from "./point-metrics.ts";
import { inputOf, type JobOutput, type Task } from "./task.ts";

type Origin = Parameters<JobContext["offer"]>[1] & Pick<Point, "operating">;

/** Of a refused candidate. */
const WITNESSES_KEPT = 8;
/** For mapping a netlist whose kept outputs were put back. */
const RESTORING_WORK = 1000;

/** A shorter job spares what time it can on a certificate. */
const HURRIED_SECONDS = 2;

const recentSplits = new LRUCache<string, RecordedSplit>({ max: 3 });

/** Its functions are bound, so a method may take them out of it. */
export class Context implements JobContext {
  /** What a search may see. */
  readonly problem: Problem;
  /** What points are certified and costed on: with every recorded vector, and without witnesses. */
  readonly whole: Problem;
  readonly random: Random;
  readonly work: number;
  readonly clock: JobClock;
  private readonly task: Task;
  private readonly seed: number;
  private readonly registers: readonly Register[];
  private readonly split?: RecordedSplit;
  private readonly onOutput: (output: JobOutput) => void;
  private offers = 0;
  /** Of the latest offer that passed. It is only reported: no result depends on it. */
  private certifySeconds = 0;

  constructor(task: Task, { shell, ...reference }: StudyInputs, onOutput: (output: JobOutput) => void) {
    const { spec, job } = task;
    this.task = task;
    this.registers = shell.registers;
    this.onOutput = onOutput;
    this.work = job.work;
    this.clock = jobClock(job.seconds, task.stopFlag);
    this.seed = deriveSeed(spec.seed, "job", job.serial);
    this.random = new Random(this.seed);
    const key = `${spec.parts.inputs} ${spec.heldOut} ${spec.cycles}`;
    this.split = recentSplits.get(key) ?? splitRecorded(reference.inputs, spec.heldOut ?? 0, spec.cycles !== undefined);
    recentSplits.set(key, this.split);
    this.whole = { ...constraintsOf(spec, job.maxDelay), ...reference, keptOutputs: spec.keptOutputs };
    const witnesses = job.witnesses?.map((witness) => decodeWitness(witness, reference.exact.inputCount));
    const searched = this.split && { inputs: this.split.searched, recorded: reference.inputs };
    this.problem = { ...this.whole, ...searched, witnesses };
  }

  readonly artifact = (hash: string) => inputOf(this.task, hash);
  readonly network = (hash: string) => decodeNetwork(this.artifact(hash));
  readonly keepNetwork = (network: Network) => this.keepArtifact(encodeNetwork(network));

  readonly costsOf = (network: Network): Costs => pointCostsOf(this.whole, this.registers, network);

  readonly keepArtifact = (bytes: Uint8Array) => {
    const hash = contentHash(bytes);
    this.onOutput({ hash, bytes: Uint8Array.from(bytes) });
    return hash;
  };

  readonly offer = async (given: Network, origin?: Origin, known: Provenance = {}): Promise<Verdict> => {
    this.checkPorts(given);
    const { network, provenance } = await this.withKeptOutputs(given, known);
    const costs = this.costsOf(network);
    if (!isAtMost(costs.delay, this.whole.maxDelay)) return { costs };
    if (hasRuns(this.whole) && keepsUnknowns(this.whole, network)) return { costs };
    const offer = ++this.offers;
    const { certificates, passed } = await this.certify(offer, this.whole, network, provenance);
    if (!passed) return { costs, certificate: certificates[0] };
    return { costs, certificate: certificates[0], point: this.keepPoint(offer, network, costs, certificates, origin) };
  };

  /** A netlist that meets its clock keeps its certificates. Else what is latched is certified against the exact circuit. */
  async offerSwept(parent: Point, network: Network, candidate: SweptCandidate): Promise<boolean> {
    const { operating, powerRatio, delay, energyPerCorrect, latched } = candidate;
    if (!isAtMost(delay, this.whole.maxDelay)) return false;
    const offer = ++this.offers;
    let certificates = certificatesOf(parent);
    if (latched) {
      const reference = overHistory(this.whole, latched.history);
      const anchor = { network: overHistory({ ...this.whole, exact: network }, latched.history).exact };
      if ((await compareOutputs(reference, latched.network, reference.keptOutputs ?? [], { anchor })) !== "equal")
        return false;
      if (!(await this.keepsSteering(latched.network, network))) return false;
      const timed = hasRuns(this.whole) ? overRunHistory(this.whole, latched) : { reference, network: latched.network };
      const verdict = await this.certify(offer, timed.reference, timed.network);
      if (!verdict.passed) return false;
      certificates = verdict.certificates;
    }
    const costs = { area: parent.area, delay, power: parent.power * powerRatio };
    const objectives = { energy: operating.energy, ...(energyPerCorrect !== undefined && { energyPerCorrect }) };
    const cores = coresHashOf(parent.note);
    const origin = { parent: parent.id, operating, objectives, ...(cores && { note: { cores } }) };
    this.keepPoint(offer, network, costs, certificates, origin);
    return true;
  }

  /** For the baseline alone, whose netlists are exact by construction. */
  keepExact(network: Network, origin: Origin): void {
    this.checkPorts(network);
    const certificates = this.limits.map((limit) => exactCertificate(limit));
    this.keepPoint(++this.offers, network, this.costsOf(network), certificates, origin);
  }

  report(findings: Findings): void {
    this.onOutput({ findings });
  }

  private get limits(): ErrorLimit[] {
    return [this.task.spec.limit, ...this.task.spec.furtherLimits];
  }

  private async withKeptOutputs(network: Network, provenance: Provenance) {
    const { keptOutputs = [], scope, target, minimize, maxDelay } = this.whole;
    const logic = provenance.equivalent ?? network;
    const isKept = (await compareOutputs(this.whole, network, keptOutputs, provenance)) === "equal";
    const isSteered = await this.keepsSteering(logic);
    if (isKept && isSteered) return { network, provenance };
    if (scope?.blocks) throw new Error("the job offered a netlist whose kept outputs are not those of the frame");
    const restored = isKept ? logic : withKeptOutputs(this.whole, logic);
    const equivalent =
      scope && !isSteered ? withSteering({ scope, registers: this.registers, keptOutputs }, restored) : restored;
    const recipe = strongestRecipe(["dc2", "compress2rs"], equivalent, RESTORING_WORK);
    return { network: await remap(equivalent, target, { recipe, minimize, maxDelay }), provenance: { equivalent } };
  }

  private async keepsSteering(network: Network, onTime?: Network): Promise<boolean> {
    const { scope, keptOutputs } = this.whole;
    return !scope || keepsSteering({ scope, registers: this.registers, keptOutputs }, network, onTime);
  }

  /** Stops at the first limit that is not kept. */
  private async certify(offer: number, reference: Reference, network: Network, provenance?: Provenance) {
    const { spec, job } = this.task;
    const trial = trialNumber(job.serial, offer);
    const options = {
      ...provenance,
      seed: deriveSeed(spec.seed, "certificate", trial),
      trial,
      guaranteed: spec.guaranteed,
      isHurried: job.key === OPENING || (job.seconds ?? Number.POSITIVE_INFINITY) < HURRIED_SECONDS,
    };
    // Timing errors depend on the order of the vectors, so those of a sweep are not split.
    const split = reference === this.whole ? this.split : undefined;
    const certificates: Certificate[] = [];
    const startedAt = performance.now();
    for (const limit of this.limits) {
      const { certificate, refusal } = await examine(reference, network, limit, options);
      const recorded = certificate.recorded && recordedErrors(reference, network, limit.metric, split);
      certificates.push({ ...certificate, ...(recorded && { recorded }) });
      if (isWithin(certificate, limit) && !(spec.guaranteed && certificate.guarantee === "none")) continue;
      if (refusal) {
        const witnesses = reference === this.whole ? refusal.witnesses.slice(0, WITNESSES_KEPT).map(encodeWitness) : [];
        this.report({ refusals: { [refusal.cause]: 1 }, ...(witnesses.length > 0 && { witnesses }) });
      } else if (split && errorOn(split.searched, reference, network, limit.metric) <= limit.maxError) {
        this.report({
          refusals: { "held-out": 1 },
          ...(limit === spec.limit && { heldOutError: recorded?.heldOut?.error }),
        });
      }
      return { certificates, passed: false };
    }
    this.certifySeconds = (performance.now() - startedAt) / 1000;
    return { certificates, passed: true };
  }

  private checkPorts(network: Network): void {
    const { exact, target } = this.whole;
    if (network.inputCount !== exact.inputCount || network.outputs.length !== exact.outputs.length) {
      throw new Error("the job offered a netlist whose ports are not the circuit's");
    }
    if (!isMappedTo(network, target)) throw new Error("the job offered a netlist that is not mapped to the target");
  }

  private keepPoint(
    offer: number,
    network: Network,
    costs: Costs,
    certificates: Certificate[],
    origin?: Origin,
  ): Point {
    const { serial, method } = this.task.job;
    const [certificate, ...further] = certificates;
    const bytes = encodeNetwork(network);
    // A run of the logic alone would not show timing errors.
    const overRuns =
      origin?.operating?.mode !== "overscale" &&
      runObjectives(this.whole, this.registers, this.task.spec, network, method === BASELINE);
    const fields = {
      ...origin,
      ...(overRuns && { objectives: { ...origin?.objectives, ...overRuns } }),
      ...costs,
      id: pointId(serial, offer),
      netlist: contentHash(bytes),
      gateCount: network.gates.length,
      error: certificate.estimate,
      certificate,
      furtherCertificates: further.length > 0 ? further : undefined,
      method,
      seed: this.seed,
    };
    const isMeasured = !origin?.operating && (method === BASELINE || isCheapToMeasure(this.whole, network));
    const metrics = isMeasured ? measurePoint(this.whole, network, fields, this.task.spec) : undefined;
    // Checked here, because one point that could not be read back would spoil the whole study.
    const point = pointSchema.parse(asJson({ ...fields, metrics }));
    this.onOutput({ hash: point.netlist, bytes, point, certifySeconds: this.certifySeconds });
    return point;
  }
}
