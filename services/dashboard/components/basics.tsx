import type { ComponentChildren } from "preact";
import { clamp } from "../../../shared/base/numbers.ts";
import type { StudySummary } from "../../../shared/study/service.ts";
import { spentText } from "../../../shared/study/view/labels.ts";
import type { UserAction } from "../hooks.ts";
import { sentence } from "../text.ts";

interface Parent {
  children?: ComponentChildren;
}

export function Card({ title, note, children }: Parent & { title: string; note?: string }) {
  return (
    <section class="card" aria-label={title}>
      <h2>{title}</h2>
      {note && <p class="note">{note}</p>}
      {children}
    </section>
  );
}

export function Notice({ kind = "info", children }: Parent & { kind?: "info" | "warning" | "error" }) {
  return (
    <p class={`notice ${kind}`} role={kind === "error" ? "alert" : "status"}>
      {children}
    </p>
  );
}

export function ActionNotice({ action: { doing, error, outcome } }: { action: UserAction }) {
  if (error) return <Notice kind="error">{sentence(error)}</Notice>;
  return doing || outcome ? <Notice>{doing ? `${doing}…` : outcome}</Notice> : null;
}

export function Empty({ title, children }: Parent & { title: string }) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

export const State = ({ state }: Pick<StudySummary, "state">) => <span class={`state ${state}`}>{state}</span>;

export const Swatch = ({ colour }: { colour: string }) => <i class="swatch" style={{ background: colour }} />;

/** A thin bar under its value. */
export function Meter({ share, children }: Parent & { share: number }) {
  return (
    <span class="meter">
      {children}
      <span class="track">
        <span style={{ width: `${100 * clamp(share || 0, 0, 1)}%` }} />
      </span>
    </span>
  );
}

export function spentShare({ budget, tally, elapsedSeconds }: StudySummary): number {
  return "jobs" in budget ? tally.jobs / budget.jobs : elapsedSeconds / budget.seconds;
}

export const Spent = ({ study }: { study: StudySummary }) => (
  <Meter share={spentShare(study)}>{spentText(study)}</Meter>
);

/** Absent values are left out. */
export function Facts({ facts }: { facts: Readonly<Record<string, ComponentChildren>> }) {
  return (
    <dl class="facts">
      {Object.entries(facts)
        .filter(([, value]) => value !== undefined)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
