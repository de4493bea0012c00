import { expect, test } from "vitest";
import { call, ended, submit, useCluster } from "../cluster/support.js";
import { axfront } from "../support/run.js";

const cluster = useCluster();

test("on a cluster, a worker imports a netlist, and the routes of the dashboard show it", async () => {
  const [{ url }] = await Promise.all([cluster().add(["serve"]), cluster().add(["worker", "--threads=1"])]);
  const study = {
    circuit: "gen:mul4",
    metric: "med",
    maxError: 1.5,
    budget: { jobs: 1 },
    methods: ["prune"],
    goal: "bound",
  };
  const name = await submit(url, study);
  await ended(url, name);

  const { stdout, stderr } = await axfront(["import", name, "gen:mul4-t2", `--server=${url}`, "--json"]);
  expect(stdout, stderr).not.toBe("");
  const [imported] = JSON.parse(stdout);
  const { body: overview } = await call(url, `/dashboard/studies/${name}`);
  expect(overview.imports).toEqual([expect.objectContaining({ file: "gen:mul4-t2", point: imported.point })]);
  expect(overview.workers).toHaveLength(1);
  const { body: later } = await call(url, `/dashboard/studies/${name}?firstRow=${overview.rows.length - 1}`);
  expect(later.rows.map(([id]) => id)).toEqual([imported.point]);
  const { body: inspection } = await call(url, `/dashboard/studies/${name}/points/${imported.point}/inspection`);
  expect(inspection.findings).toMatchObject({ med: { value: 1.25, kind: "exact" }, wce: { value: 5 } });
});
