import fc from "fast-check";
import { expect, test } from "vitest";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { StoredStudies } from "../../services/coordinator/stored-studies.ts";
import { contentHash } from "../../shared/base/hash.ts";
import { exactFigure } from "../../shared/error/figures.ts";
import { readReference } from "../../shared/error/reference.ts";
import { encodeNetwork } from "../../shared/formats/network-codec.ts";
import { measureHere } from "../../shared/study/front/metric-cache.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { prepareStudy } from "../../shared/study/setup/prepare.ts";
import { rareError } from "../error/circuits.js";
import { sampleBlobs, sampleJob, sampleOutcome, samplePoint, sampleSpec, sampleStudy } from "../study/samples.js";

async function stored(points, { spec = sampleSpec(), blobs = sampleBlobs } = {}) {
  const store = new SqliteStore(":memory:");
  await store.addStudy(sampleStudy("s", { spec, state: "finished" }));
  await store.addJob(sampleJob("s", 1));
  await store.finishJob(sampleJob("s", 1), sampleOutcome(points), blobs);
  return store;
}

async function ask(store, query, measurer) {
  const cautions = [];
  const service = new StoredStudies({ store, methods: [], measurer });
  const points = await service.front("s", query, { onCaution: (caution) => cautions.push(caution) });
  return { points, ids: points.map(({ id }) => id), cautions };
}

test("a filtered front is that of all stored points whose bound is within the ceiling, whenever they were measured", async () => {
  const small = fc.nat(12);
  const made = fc.record({ error: small, area: small, seen: small, unseen: fc.nat(4), isStored: fc.boolean() });
  const property = async (specimens, maxWce, objectives) => {
    const figuresOf = ({ seen, unseen }) => ({
      wce: unseen === 0 ? exactFigure(seen) : { value: seen, kind: "lower-bound", guarantee: "none" },
    });
    const points = specimens.map((each, at) =>
      samplePoint(`p1-${at + 1}`, {
        error: each.error / 200,
        area: each.area,
        metrics: each.isStored ? figuresOf(each) : undefined,
      }),
    );
    const specimenOf = ({ id }) => specimens[id.split("-")[1] - 1];
    const measurer = async ({ points, limit }) =>
      points.map(specimenOf).map((each) => (limit ? { wce: exactFigure(each.seen + each.unseen) } : figuresOf(each)));
    const position = ({ error, area, seen }) => objectives.map((name) => ({ error, area, wce: seen })[name]);
    const within = specimens.filter(({ seen, unseen }) => seen + unseen <= maxWce).map(position);
    const beats = (rival, own) => `${rival}` !== `${own}` && rival.every((value, axis) => value <= own[axis]);
    const wanted = new Set(within.filter((own) => !within.some((rival) => beats(rival, own))).map(String));
    const { points: front } = await ask(await stored(points), { maxWce, objectives }, measurer);
    expect(front.map((point) => `${position(specimenOf(point))}`).toSorted()).toEqual([...wanted].toSorted());
    for (const { metrics } of front) expect(metrics.wce.upperBound).toBeLessThanOrEqual(maxWce);
  };
  const objectives = fc.constantFrom(["error", "area"], ["error", "area", "wce"], ["wce", "area"]);
  await fc.assert(fc.asyncProperty(fc.array(made, { maxLength: 25 }), small, objectives, property), {
    seed: 1,
    numRuns: 60,
  });
});

test("a lower bound lets no point through, an estimate only with a warning, and both are counted", async () => {
  const metrics = {
    wce: { value: 3, kind: "lower-bound", guarantee: "none" },
    mred: { value: 0.01, kind: "estimate", guarantee: "none" },
  };
  const store = await stored(Array.from({ length: 10 }, (_, at) => samplePoint(`p1-${at + 1}`, { area: at, metrics })));
  let proofs = 0;
  const measurer = async ({ limit }) => {
    proofs++;
    return [
      {
        [limit.metric]:
          limit.metric === "wce"
            ? { ...metrics.wce, guarantee: "proved", upperBound: 99 }
            : { ...metrics.mred, upperBound: 0.02 },
      },
    ];
  };
  expect(await ask(store, { maxWce: 5 }, measurer)).toMatchObject({
    ids: [],
    cautions: [expect.stringMatching(/left out 10 points for which wce <= 5 may hold.*asking again tries more/)],
  });
  expect((await ask(store, { maxWce: 5 }, measurer)).cautions[0]).not.toContain("asking again");
  expect(proofs).toBe(10);
  expect(await ask(store, { maxMred: 0.05 }, measurer)).toMatchObject({
    ids: ["p1-1"],
    cautions: ["warning: mred <= 0.05 is only an estimate for p1-1, with no guarantee"],
  });
  expect((await ask(store, { objectives: ["area", "WCE"] })).cautions).toEqual([
    expect.stringContaining("largest error seen"),
  ]);
});

test("a huge error that no sample shows keeps a point from --max-wce, and a proof is worked out only once", async () => {
  const [circuit, lower] = await Promise.all(["gen:add24", "gen:loa24-m4"].map((name) => loadCircuit(name)));
  const limit = { metric: "er", maxError: 1, confidence: 0.95 };
  const request = { circuit, target: { kind: "lut", size: 4 }, limit, budget: { jobs: 1 } };
  const { submission, blobs } = prepareStudy({ ...request, reference: readReference(circuit).reference });
  const netlists = [lower.network, rareError(lower.network, 40, 20)].map(encodeNetwork);
  const points = netlists.map((bytes, at) =>
    samplePoint(`p1-${at + 1}`, { error: 0.7, area: 2 - at, netlist: contentHash(bytes) }),
  );
  const all = new Map([...blobs, ...netlists.map((bytes) => [contentHash(bytes), bytes])]);
  const store = await stored(points, { spec: submission.spec, blobs: all });

  const plain = await ask(store, {}, measureHere);
  expect(plain.points).toMatchObject([
    { id: "p1-2", metrics: { wce: { value: 8, kind: "lower-bound", guarantee: "none" } } },
  ]);
  const filtered = { points: [{ id: "p1-1", metrics: { wce: { guarantee: "proved", upperBound: 8 } } }], cautions: [] };
  expect(await ask(store, { maxWce: 8 }, measureHere)).toMatchObject(filtered);
  expect(await ask(store, { maxWce: 8 }, () => Promise.reject(new Error("measured again")))).toMatchObject(filtered);
});
