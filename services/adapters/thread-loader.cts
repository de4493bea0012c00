// Piscina loads its entry with `require`, and Node aborts the whole process if a thread is ended while it requires an
// ES module. So the entry is this CommonJS file, which imports the real one.
const { pathToFileURL }: typeof import("node:url") = require("node:url");
const { workerData }: { workerData: string } = require("node:worker_threads");

module.exports = import(pathToFileURL(workerData).href).then((entry: { default: unknown }) => entry.default);
