// A pool thread that hands over one finding and then does what its task says.
export default function run({ task, port }) {
  port.postMessage({ hash: task });
  const hoard = [];
  if (task === "throw") throw new Error("a fault");
  if (task === "exit") process.exit(3);
  while (task === "spin");
  while (task === "hoard") hoard.push(Array(100_000).fill(hoard.length));
  return "report";
}
