// Small records for tests that need no circuit.
import { contentHash } from "../../shared/base/hash.ts";

const hash = contentHash("");

export const sampleSpec = (changes = {}) => ({
  circuit: { name: "sample", inputCount: 4, outputCount: 2, gateCount: 10, registerCount: 0 },
  target: { kind: "lut", name: "lut4", units: { area: "LUTs", delay: "levels", power: "toggles" } },
  inputs: "uniform",
  parts: { exact: hash, shell: hash, target: hash, words: hash, inputs: hash },
  baseline: { effort: "normal", work: 100 },
  limit: { metric: "er", maxError: 0.1, confidence: 0.95 },
  furtherLimits: [],
  goal: "front",
  minimize: "area",
  seed: 1,
  options: {},
  ...changes,
});

export const sampleBlobs = new Map([[hash, new Uint8Array()]]);

export const sampleStudy = (name, changes = {}) => ({
  name,
  revision: 0,
  spec: sampleSpec(),
  budget: { jobs: 10 },
  state: "running",
  elapsedSeconds: 0,
  createdAt: 1000,
  updatedAt: 1000,
  tally: { jobs: 0, points: 0 },
  ...changes,
});

export const sampleJob = (study, serial, changes = {}) => ({
  study,
  serial,
  method: "sample",
  params: { "a.b": [1, null, { $set: "=x" }] },
  inputs: [hash],
  work: 100,
  ...changes,
});

export const samplePoint = (id, { error = 0, ...changes } = {}) => ({
  id,
  netlist: hash,
  gateCount: 10,
  area: 100,
  delay: 10,
  power: 50,
  error,
  certificate: {
    kind: "exact",
    guarantee: "proved",
    metric: "er",
    estimate: error,
    upperBound: error,
    confidence: 1,
    vectors: 16,
  },
  method: "sample",
  seed: 2 ** 52 + 1,
  ...changes,
});

export const sampleOutcome = (points = [], changes = {}) => ({
  state: "done",
  report: null,
  points,
  seconds: 1,
  worker: "sample",
  finishedAt: 2000,
  ...changes,
});
