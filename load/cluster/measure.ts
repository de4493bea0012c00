// What the cluster's benchmarks share. They read /proc, so they need Linux.
import { readFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { availableParallelism, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { LocalCluster, type LocalService } from "../../infra/local/cluster.ts";
import { printFields } from "../../services/cli/output.ts";
import { readReference } from "../../shared/error/reference.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { prepareStudy, type StudyRequest } from "../../shared/study/setup/prepare.ts";

const TICKS_PER_SECOND = 100;
const WAIT_MS = 600_000;

/** Runs `use` on new servers, which keep their data in `keep` or else leave none. */
export async function withCluster(use: (cluster: LocalCluster, folder: string) => Promise<void>, keep?: string) {
  const folder = keep ?? (await mkdtemp(join(tmpdir(), "axfront-load-")));
  const cluster = await LocalCluster.start(folder);
  try {
    await use(cluster, folder);
  } finally {
    await cluster.stop("SIGKILL");
    if (!keep) await rm(folder, { recursive: true });
  }
  printFields({ "load average": `${loadavg()[0].toFixed(1)} on ${availableParallelism()} cores` });
}

function cpuSecondsOf(pid: number | undefined): number {
  const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
  const [user, system] = stat.slice(stat.lastIndexOf(")")).split(" ").slice(12, 14).map(Number);
  return (user + system) / TICKS_PER_SECOND;
}

/** Returns a function that tells the CPU seconds which each process has used since now. */
export function cpuMeter<Name extends string>(processes: Record<Name, { readonly pid?: number }>) {
  const named = Object.entries<{ pid?: number }>(processes);
  const before = named.map(([, { pid }]) => cpuSecondsOf(pid));
  return () => {
    const used = named.map(([name, { pid }], index) => [name, cpuSecondsOf(pid) - before[index]]);
    return Object.fromEntries(used) as Record<Name, number>;
  };
}

export function printCpu(used: Record<string, number>, count: number, unit: string): void {
  const fields = Object.entries(used).map(([name, seconds]) => [
    `CPU, ${name}`,
    `${((1000 * seconds) / count).toFixed(2)} ms a ${unit}`,
  ]);
  printFields(Object.fromEntries(fields));
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((first, second) => first - second)[Math.ceil(share * values.length) - 1];
}

/** A study of a built-in circuit on the built-in cells. */
export async function studyOf(source: string, request: Omit<StudyRequest, "circuit" | "target" | "reference">) {
  const circuit = await loadCircuit(source);
  return prepareStudy({ ...request, circuit, target: await loadTarget(), reference: readReference(circuit).reference });
}

export const MUL8_LIMIT = { metric: "med", maxError: 200, confidence: 0.95 } as const;

export const NIGHT = { seconds: 8 * 3600 };

export async function gaugeOf({ url }: LocalService, name: string): Promise<number> {
  const text = await (await fetch(`${url}/metrics`)).text();
  return Number(new RegExp(`^${name} (\\S+)$`, "m").exec(text)?.[1]);
}

/** The first value that is neither false nor missing. */
export async function until<Value>(read: () => Value | Promise<Value>): Promise<NonNullable<Value>> {
  for (const giveUpMs = performance.now() + WAIT_MS; performance.now() < giveUpMs; await sleep(100)) {
    const value = await read();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${read}`);
}

/** Says how a target went, and makes a miss the exit status. */
export function verdict(target: string, isMet: boolean): void {
  printFields({ [isMet ? "met" : "MISSED"]: target });
  if (!isMet) process.exitCode = 1;
}
