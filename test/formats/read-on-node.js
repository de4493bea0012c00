// Reads designs with the built library, on whichever Node runs this, and prints each as JSON.
import { readCircuit } from "../../dist/services/library/index.js";

const results = {};
for (const [name, { files, ...options }] of Object.entries(JSON.parse(process.argv[2]))) {
  const notes = [];
  results[name] = await readCircuit(files, { ...options, onNote: (note) => notes.push(note) }).then(
    (circuit) => ({ circuit, notes }),
    (error) => ({ refusal: `${error.name}: ${error.message}` }),
  );
}
console.log(JSON.stringify(results, (_, value) => (typeof value === "bigint" ? String(value) : value)));
