// npm run bench:workers: the work that two single-thread workers get done, against two threads of one process.
import { join } from "node:path";
import { parseArgs } from "node:util";
import { RemoteStudies } from "../../services/adapters/remote-studies.ts";
import { printFields, printTable } from "../../services/cli/output.ts";
import { openLocalService } from "../../services/coordinator/local-service.ts";
import { followStudy } from "../../shared/study/follow.ts";
import { BASELINE } from "../../shared/study/records/records.ts";
import type { StudyService } from "../../shared/study/service.ts";
import { cpuMeter, MUL8_LIMIT, studyOf, verdict, withCluster } from "./measure.ts";

const { values } = parseArgs({
  options: { seconds: { type: "string", default: "120" }, rounds: { type: "string", default: "2" } },
});
const seconds = Number(values.seconds);

async function measure(where: string, service: StudyService, seed: number, cpu: () => Record<string, number>) {
  const { submission, blobs } = await studyOf("gen:mul8", {
    limit: MUL8_LIMIT,
    budget: { seconds },
    methods: ["anneal"],
    seed,
  });
  const { name } = await service.submit(submission, blobs);
  await followStudy(service, name);
  const cpuSeconds = Object.values(cpu()).reduce((sum, used) => sum + used, 0);
  const results = (await service.results(name, 0, 100_000)).filter(({ job }) => job.method !== BASELINE);
  await service.close();
  const done = results.filter(({ outcome }) => outcome.state === "done");
  const work = done.reduce((sum, { job }) => sum + job.work, 0);
  const busySeconds = results.reduce((sum, { outcome }) => sum + outcome.seconds, 0);
  return { where, jobs: done.length, work, busySeconds, cpuSeconds };
}

await withCluster(async (cluster, folder) => {
  const coordinator = await cluster.add(["serve"]);
  const runs: Awaited<ReturnType<typeof measure>>[] = [];
  for (let round = 1; round <= Number(values.rounds); round++) {
    const local = openLocalService({ store: join(folder, "studies.db"), create: true, threads: 2 });
    runs.push(await measure("threads", local, round, cpuMeter({ process })));
    // New workers in each round, since the local threads start cold too.
    const [first, second] = await Promise.all(
      [1, 2].map(async () => (await cluster.add(["worker", "--threads=1"], { inOurSession: true })).process),
    );
    const servers = { nats: cluster.nats.process, mongodb: cluster.mongodb.process, coordinator: coordinator.process };
    const cpu = cpuMeter({ ...servers, first, second, process });
    runs.push(await measure("workers", new RemoteStudies(coordinator), round, cpu));
    await Promise.all([first.stop(), second.stop()]);
  }
  printTable(runs, {
    on: (run) => run.where,
    jobs: (run) => run.jobs,
    work: (run) => run.work,
    "seconds in jobs": (run) => run.busySeconds,
    "CPU seconds": (run) => run.cpuSeconds,
  });
  const ratioOf = (figure: "work" | "busySeconds" | "cpuSeconds") => {
    const total = (where: string) => runs.reduce((sum, run) => sum + (run.where === where ? run[figure] : 0), 0);
    return total("workers") / total("threads");
  };
  printFields({
    "ratio of work": ratioOf("work"),
    "ratio of time in jobs": ratioOf("busySeconds"),
    "ratio of work per CPU second": ratioOf("work") / ratioOf("cpuSeconds"),
  });
  verdict("the workers do 90% of the threads' work", ratioOf("work") >= 0.9);
});
