import { LRUCache } from "lru-cache";
import { contentHash } from "../../base/hash.ts";
import { deriveSeed, Random } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { certify, exactCertificate, isWithin } from "../../error/certification/certify.ts";
import type { Certificate, ErrorLimit, Reference } from "../../error/metrics.ts";
import { decodeNetwork, encodeNetwork } from "../../formats/network-codec.ts";
import { type Costs, costsOf, isMappedTo } from "../../mapping/costs.ts";
import type { JobContext, Json, Method, Point, Problem, Verdict } from "../../methods/method.ts";
import { type SweptCandidate, sweepPoint } from "../../methods/voltage/sweep-point.ts";
import { overHistory } from "../../voltage/timed-network.ts";
import { isAtMost } from "../front/objectives.ts";
import { asJson, BASELINE, baselinePlanSchema, IMPORT, pointId, pointSchema, SWEEP } from "../records/records.ts";
import { loadStudyInputs, type StudyInputs } from "../records/study-inputs.ts";
import { sweepParamsSchema } from "../scheduling/sweep-plan.ts";
import { constraintsOf, methodNamed, optionsOf } from "../setup/method-choice.ts";
import { mapExact } from "./baseline.ts";
import { externalNetlistSchema, runImportJob } from "./import-job.ts";
import type { JobOutput, Task } from "./task.ts";

type Origin = Parameters<JobContext["offer"]>[1] & Pick<Point, "operating">;

/** Jobs of one study get the very same objects, so caches that are keyed by them last from job to job. */
const recentInputs = new LRUCache<string, StudyInputs>({ max: 3 });

/**
 * A different number from 1 up for each offer of each job, with no counter to share. Offers 2^k to 2^(k+1) - 1 of
 * all jobs take the odd multiples of 2^k, which keeps the numbers small: the larger one is, the wider its bound.
 */
export function trialNumber(serial: number, offer: number): number {
  const block = 2 ** (31 - Math.clz32(offer));
  return (2 * (serial * block + offer - block) + 1) * block;
}

/** Runs a job on this thread, and returns its report. */
export async function runTask(
  task: Task,
  methods: readonly Method[],
  onOutput: (output: JobOutput) => void,
): Promise<Json> {
  const { spec, job } = task;
  const key = Object.values(spec.parts).join();
  const studyInputs = recentInputs.get(key) ?? (await loadStudyInputs(spec.parts, async (hash) => inputOf(task, hash)));
  recentInputs.set(key, studyInputs);
  const { shell: _, ...reference } = studyInputs;
  const context = new Context(task, { ...constraintsOf(spec, job.maxDelay), ...reference }, onOutput);
  if (job.method === BASELINE) {
    const effort = baselinePlanSchema.shape.effort.parse(job.params);
    for await (const { network, note } of mapExact(studyInputs, spec, effort)) context.keepExact(network, { note });
    return null;
  }
  if (job.method === SWEEP) return runSweepJob(context, job.params);
  if (job.method === IMPORT)
    return runImportJob(context, externalNetlistSchema.parse(job.params), spec.baseline.effort);
  const method = methodNamed(methods, job.method);
  const report = asJson(await method.run(context, method.params.parse(job.params), optionsOf(method, spec)));
  method.report.parse(report);
  return report;
}

async function runSweepJob(context: Context, params: Json): Promise<Json> {
  const { point, baseline, ...conditions } = sweepParamsSchema.parse(params);
  const exact = context.network(baseline.netlist);
  const network = point.netlist === baseline.netlist ? exact : context.network(point.netlist);
  const reason = await sweepPoint({
    ...conditions,
    problem: context.problem,
    network,
    baseline: { network: exact, delay: baseline.delay },
    seed: context.random.seed(),
    offer: (candidate) => context.offerSwept(point, network, candidate),
  });
  return reason ?? null;
}

function inputOf({ blobs }: Task, hash: string): Uint8Array {
  const bytes = blobs.get(hash);
  if (!bytes) throw new Error(`the job read ${hash}, which is not among its inputs`);
  return bytes;
}

/** Its functions are bound, so a method may take them out of it. */
class Context implements JobContext {
  readonly problem: Problem;
  readonly random: Random;
  readonly work: number;
  private readonly task: Task;
  private readonly seed: number;
  private readonly onOutput: (output: JobOutput) => void;
  private offers = 0;
  /** Of the latest offer that passed. It is only reported: no result depends on it. */
  private certifySeconds = 0;

  constructor(task: Task, problem: Problem, onOutput: (output: JobOutput) => void) {
    this.task = task;
    this.problem = problem;
    this.onOutput = onOutput;
    this.work = task.job.work;
    this.seed = deriveSeed(task.spec.seed, "job", task.job.serial);
    this.random = new Random(this.seed);
  }

  readonly artifact = (hash: string) => inputOf(this.task, hash);
  readonly network = (hash: string) => decodeNetwork(this.artifact(hash));
  readonly keepNetwork = (network: Network) => this.keepArtifact(encodeNetwork(network));

  readonly keepArtifact = (bytes: Uint8Array) => {
    const hash = contentHash(bytes);
    this.onOutput({ hash, bytes: Uint8Array.from(bytes) });
    return hash;
  };

  readonly offer = async (network: Network, origin?: Origin): Promise<Verdict> => {
    const costs = this.costsOf(network);
    if (!isAtMost(costs.delay, this.problem.maxDelay)) return { costs };
    const offer = ++this.offers;
    const { certificates, passed } = await this.certify(offer, this.problem, network);
    if (!passed) return { costs, certificate: certificates[0] };
    return { costs, certificate: certificates[0], point: this.keepPoint(offer, network, costs, certificates, origin) };
  };

  /** A netlist that meets its clock keeps its certificates. Else what is latched is certified against the exact circuit. */
  async offerSwept(
    parent: Point,
    network: Network,
    { operating, powerRatio, delay, energyPerCorrect, latched }: SweptCandidate,
  ): Promise<boolean> {
    if (!isAtMost(delay, this.problem.maxDelay)) return false;
    const offer = ++this.offers;
    const { certificates, passed } = latched
      ? await this.certify(offer, overHistory(this.problem, latched.history), latched.network)
      : { certificates: [parent.certificate, ...(parent.furtherCertificates ?? [])], passed: true };
    const costs = { area: parent.area, delay, power: parent.power * powerRatio };
    const objectives = { energy: operating.energy, ...(energyPerCorrect !== undefined && { energyPerCorrect }) };
    const origin = { parent: parent.id, operating, objectives };
    if (passed) this.keepPoint(offer, network, costs, certificates, origin);
    return passed;
  }

  /** For the baseline alone, whose netlists are exact by construction. */
  keepExact(network: Network, origin: Origin): void {
    const certificates = this.limits.map((limit) => exactCertificate(limit));
    this.keepPoint(++this.offers, network, this.costsOf(network), certificates, origin);
  }

  /** Stops at the first limit that is not kept. */
  private async certify(offer: number, reference: Reference, network: Network) {
    const trial = trialNumber(this.task.job.serial, offer);
    const seed = deriveSeed(this.task.spec.seed, "certificate", trial);
    const certificates: Certificate[] = [];
    const startedAt = performance.now();
    for (const limit of this.limits) {
      const certificate = await certify(reference, network, limit, { seed, trial });
      certificates.push(certificate);
      if (!isWithin(certificate, limit)) return { certificates, passed: false };
    }
    this.certifySeconds = (performance.now() - startedAt) / 1000;
    return { certificates, passed: true };
  }

  private get limits(): ErrorLimit[] {
    return [this.task.spec.limit, ...this.task.spec.furtherLimits];
  }

  private costsOf(network: Network): Costs {
    const { exact, target, inputs } = this.problem;
    if (network.inputCount !== exact.inputCount || network.outputs.length !== exact.outputs.length) {
      throw new Error("the job offered a netlist whose ports are not the circuit's");
    }
    if (!isMappedTo(network, target)) throw new Error("the job offered a netlist that is not mapped to the target");
    return costsOf(network, target, inputs);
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
    const fields = {
      ...origin,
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
    // Checked here, because one point that could not be read back would spoil the whole study.
    const point = pointSchema.parse(asJson(fields));
    this.onOutput({ hash: point.netlist, bytes, point, certifySeconds: this.certifySeconds });
    return point;
  }
}
