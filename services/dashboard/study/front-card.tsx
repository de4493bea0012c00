import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import { request, save, studyPath } from "../api.ts";
import type { Framing } from "../charts/pareto-figure.ts";
import { ParetoPlot } from "../charts/pareto-plot.tsx";
import { ActionNotice, Empty, Swatch } from "../components/basics.tsx";
import { useAction, useLoaded } from "../hooks.ts";
import { adjust } from "../route.ts";
import { objectiveLabel } from "../text.ts";
import { groupColour, methodColour } from "./colours.ts";
import type { Listing } from "./points-table.tsx";
import { allStudies } from "./requests.ts";
import { frontParametersOf, limitParameterOf, type Scene } from "./scene.ts";

function framingOf(log: string, zoom: string): Framing {
  const ends = zoom.split("_").map(Number);
  const [left, right, bottom, top] = ends;
  const isValid = ends.length === 4 && ends.every(Number.isFinite) && left < right && bottom < top;
  return {
    logX: log.includes("x"),
    logY: log.includes("y"),
    zoom: isValid
      ? [
          [left, right],
          [bottom, top],
        ]
      : undefined,
  };
}

const zoomTo = (zoom: Framing["zoom"]) =>
  adjust({ zoom: zoom?.flatMap((span) => span.map((end) => Number(end.toPrecision(7)))).join("_") });

export function FrontCard({
  scene,
  chosen,
  onChoose,
  parameters,
  isLive,
  children,
}: Listing & { isLive: boolean; children: ComponentChildren }) {
  const [log, zoom] = [parameters.get("log") ?? "", parameters.get("zoom") ?? ""];
  const framing = useMemo(() => framingOf(log, zoom), [log, zoom]);
  const { spec } = scene.sets[0];
  const action = useAction();
  const download = (format: string) =>
    action.run("Preparing the file", async () => {
      const response = await request(
        `/dashboard${studyPath(scene.sets[0].study)}/front?${frontParametersOf(scene)}&format=${format}`,
      );
      save(`front.${format}`, await response.blob());
    });
  const axis = (key: "x" | "y") => (
    <span class="row tight">
      <span class="muted">{key.toUpperCase()}</span>
      <select
        aria-label={`${key} axis`}
        value={scene[key]}
        onChange={(event) => adjust({ [key]: event.currentTarget.value, zoom: undefined })}
      >
        {scene.objectives.map((objective) => (
          <option key={objective} value={objective}>
            {objectiveLabel(spec, objective)}
          </option>
        ))}
      </select>
      <button
        type="button"
        aria-label={`log ${key}`}
        aria-pressed={log.includes(key)}
        onClick={() =>
          adjust({ log: (log.includes(key) ? log.replace(key, "") : log + key) || undefined, zoom: undefined })
        }
      >
        log
      </button>
    </span>
  );
  return (
    <section class="card" aria-label="Front">
      <div class="row spread">
        <div class="row wide">
          {axis("x")}
          {axis("y")}
        </div>
        {isLive && (
          <div class="row tight">
            <Overlays scene={scene} overlays={parameters.getAll("with")} />
            {["csv", "svg"].map((format) => (
              <button key={format} type="button" title="Download this study's front" onClick={() => download(format)}>
                {format.toUpperCase()}
              </button>
            ))}
          </div>
        )}
      </div>
      {action.error && <ActionNotice action={action} />}
      {scene.fronts.some((front) => front.length > 0) ? (
        <ParetoPlot {...{ scene, framing, chosen, onChoose }} onZoom={zoomTo} />
      ) : (
        <Empty title="No point is within these limits" />
      )}
      <div class="row spread">
        <Legend scene={scene} overlays={parameters.getAll("with")} />
        {framing.zoom ? (
          <button type="button" class="link" onClick={() => zoomTo(undefined)}>
            Reset zoom
          </button>
        ) : (
          <span class="note mouse-only">Drag to zoom</span>
        )}
      </div>
      <div class="ceilings">
        <span class="muted">Only points with</span>
        {scene.objectives.flatMap((objective) => {
          const key = limitParameterOf(objective);
          const label =
            objective === "error" && scene.objectives.includes(spec.limit.metric)
              ? objective
              : objectiveLabel(spec, objective);
          return key ? (
            <LimitField key={key} label={label} name={key} text={parameters.get(key) ?? ""} scene={scene} />
          ) : (
            []
          );
        })}
      </div>
      {children}
    </section>
  );
}

function LimitField({ label, name, text, scene }: { label: string; name: string; text: string; scene: Scene }) {
  return (
    <label>
      {label} ≤
      <input
        key={text}
        placeholder="any"
        defaultValue={text}
        aria-invalid={text !== "" && !(name in scene.ceilings)}
        onChange={(event) => adjust({ [name]: event.currentTarget.value.trim() || undefined })}
      />
    </label>
  );
}

function Overlays({ scene: { sets }, overlays }: { scene: Scene; overlays: readonly string[] }) {
  const others = useLoaded(allStudies).value?.filter(({ name }) => !sets.some(({ study }) => study === name)) ?? [];
  const group = (label: string, isSame: boolean) => {
    const members = others.filter(({ spec }) => (spec.circuit.name === sets[0].spec.circuit.name) === isSame);
    const options = members.map(({ name }) => (
      <option key={name} value={name}>
        {name}
      </option>
    ));
    return members.length > 0 && <optgroup label={label}>{options}</optgroup>;
  };
  const add = (select: HTMLSelectElement) => {
    adjust({ with: [...overlays, select.value], zoom: undefined });
    select.value = "";
  };
  return (
    <select
      class="overlays"
      aria-label="Compare with"
      disabled={others.length === 0}
      onChange={(event) => add(event.currentTarget)}
    >
      <option value="">Compare with…</option>
      {group("This circuit", true)}
      {group("Other circuits", false)}
    </select>
  );
}

function Legend({ scene, overlays }: { scene: Scene; overlays: readonly string[] }) {
  const isOverlaid = scene.sets.length > 1;
  const groups = scene.groups.filter((group) => isOverlaid || (group !== "baseline" && group !== "import"));
  const importColour = isOverlaid ? undefined : methodColour("import");
  const symbol = (sign: string, label: string, color?: string) => (
    <li>
      <span class="symbol" style={{ color }}>
        {sign}
      </span>
      {label}
    </li>
  );
  return (
    <ul class="legend">
      {groups.map((group, index) => (
        <li key={group}>
          <Swatch colour={groupColour(scene, group)} />
          {group}
          {isOverlaid && index > 0 && (
            <button
              type="button"
              class="link"
              aria-label={`Remove ${group}`}
              onClick={() => adjust({ with: overlays.filter((name) => name !== group) })}
            >
              ×
            </button>
          )}
        </li>
      ))}
      {scene.baselines.length > 0 && symbol("★", "exact")}
      {scene.imports.some(({ id }) => id) && symbol("◇", "imported", importColour)}
      {scene.imports.some(({ id }) => !id) && symbol("✕", "imported, over a limit", importColour)}
      {scene.dominated.length > 0 && <li class="muted">faint: dominated</li>}
    </ul>
  );
}
