import { render } from "preact";
import type { ReportData } from "../../shared/study/view/view-data.ts";
import { Dashboard, ReportApp } from "./app.tsx";

const embedded = document.getElementById("report")?.textContent;
const report: ReportData | undefined = embedded ? JSON.parse(embedded) : undefined;
render(report ? <ReportApp report={report} /> : <Dashboard />, document.getElementById("app") ?? document.body);
