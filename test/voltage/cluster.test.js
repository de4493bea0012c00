import { expect, test } from "vitest";
import { useCluster } from "../cluster/support.js";
import { axfront } from "../support/run.js";

const cluster = useCluster();

test("a cluster's workers sweep a study, with the search and again after it", async () => {
  const [{ url }] = await Promise.all([cluster().add(["serve"]), cluster().add(["worker", "--threads=1"])]);
  const json = async (...args) => {
    const { status, stdout, stderr } = await axfront([...args, "--server", url, "--json"]);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  const search = [
    "gen:mul2",
    "--metric",
    "er",
    "--max-error",
    "20%",
    "--target",
    "lut4",
    "--methods",
    "prune",
    "--jobs",
    "1",
  ];
  const { voltage } = await json("explore", ...search, "--name", "m", "--voltage", "--ambient", "40");
  expect(voltage[0].operating).toMatchObject({ ambientC: 40, vbram: 0.55 });

  const warm = await json("voltage", "m", "--mode", "power", "--ambient", "70");
  expect(warm.delay).toBeLessThanOrEqual(warm.clock);
  expect(warm.power).toBeLessThan(warm.baselinePower);
  const { points } = await json("front", "m", "--mode", "power", "--ambient", "70");
  expect(new Set(points.map(({ operating }) => `${operating.mode} ${operating.ambientC}`))).toEqual(
    new Set(["power 70"]),
  );
});
