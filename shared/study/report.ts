import { formatValue, type Value } from "../base/table.ts";
import type { FrontDocument } from "./front-document.ts";
import { tableColumns } from "./point-columns.ts";

const text = (value: Value) => formatValue(value).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** One page that needs no network. */
export function reportHtml(front: FrontDocument): string {
  const columns = Object.entries(tableColumns(front.points, front.baseline, front.minimize));
  const headings = columns.map(([heading]) => `<th>${text(heading)}</th>`).join("");
  const rows = front.points.map(
    (point) => `<tr>${columns.map(([, read]) => `<td>${text(read(point))}</td>`).join("")}</tr>`,
  );
  const { area, delay, power } = front.units;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>${text(front.study)} - axfront</title>
<style>body { font: 15px system-ui; margin: 2em } th, td { padding: 0.2em 0.8em; text-align: right }</style>
<h1>${text(front.study)}</h1>
<p>${text(front.circuit)} on ${text(front.target)}, with ${text(front.metric)} at most ${text(front.maxError)}.
Area is in ${text(area)}, delay in ${text(delay)} and power in ${text(power)}.</p>
<table>
<tr>${headings}</tr>
${rows.join("\n")}
</table>
</html>
`;
}
