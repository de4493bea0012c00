import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { builtFile } from "../../base/built-file.ts";
import { escapeMarkup } from "../../base/markup.ts";
import type { ReportData } from "./view-data.ts";

const ICON =
  "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'><path d='M2 1v6h5v4h4v3h4' fill='none' stroke='#4269d0' stroke-width='2.5'/></svg>";

/** The dashboard as one file. With a report in it, it shows that and may not use the network. */
export async function pageHtml(report?: ReportData): Promise<string> {
  const read = (file: string) => readFile(builtFile(`dashboard/${file}`), "utf8");
  const [script, style] = await Promise.all([read("main.js"), read("main.css")]);
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`,
    "style-src 'unsafe-inline'",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
    ...(report ? [] : ["connect-src 'self'"]),
  ];
  const data = report && JSON.stringify(report).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<title>${report ? `${escapeMarkup(report.view.study.name)} · ` : ""}axfront</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">
<style>${style}</style>
<body>
<noscript>This page needs JavaScript.</noscript>
<div id="app"></div>
${data ? `<script type="application/json" id="report">${data}</script>` : ""}
<script>${script}</script>
</body>
</html>
`;
}
