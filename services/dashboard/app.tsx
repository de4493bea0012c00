import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { ReportData } from "../../shared/study/view/view-data.ts";
import { onTokenRefused } from "./api.ts";
import { NewStudy } from "./pages/new-study.tsx";
import { StudyList } from "./pages/study-list.tsx";
import { StudyPage } from "./pages/study-page.tsx";
import { TokenPrompt } from "./pages/token-prompt.tsx";
import { useRoute } from "./route.ts";
import { reportSource, serverSource } from "./source.ts";

function Frame({ links, children }: { links: ComponentChildren; children: ComponentChildren }) {
  return (
    <>
      <nav class="bar">
        <span class="brand">
          <svg viewBox="0 0 16 16" aria-hidden="true">
            <path d="M2 1v6h5v4h4v3h4" />
          </svg>
          axfront
        </span>
        {links}
      </nav>
      <main>{children}</main>
    </>
  );
}

export function Dashboard() {
  const route = useRoute();
  const [needsToken, setNeedsToken] = useState(false);
  useEffect(() => onTokenRefused(() => setNeedsToken(true)), []);
  const links = (
    <>
      <a href="#/" aria-current={route.page === "list" && "page"}>
        Studies
      </a>
      <a href="#/new" aria-current={route.page === "new" && "page"}>
        New study
      </a>
    </>
  );
  const page = () => {
    if (needsToken) return <TokenPrompt onAccepted={() => setNeedsToken(false)} />;
    if (route.page === "study") {
      return <StudyPage key={route.name} name={route.name} query={route.query} source={serverSource} />;
    }
    return route.page === "new" ? <NewStudy /> : <StudyList query={route.query} />;
  };
  return <Frame links={links}>{page()}</Frame>;
}

export function ReportApp({ report }: { report: ReportData }) {
  const source = useMemo(() => reportSource(report), [report]);
  return (
    <Frame links={<span class="muted">Report</span>}>
      <StudyPage name={report.view.study.name} query={useRoute().query} source={source} />
    </Frame>
  );
}
