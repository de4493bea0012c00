// A point's files, and the command that writes them.
import { useState } from "preact/hooks";
import { shellWord } from "../../../shared/formats/reader.ts";
import {
  type FileKind,
  MODELS,
  suffixOf,
  TABLE_FORMATS,
  type TableFormat,
  unsupportedModelReason,
} from "../../../shared/models/kinds.ts";
import { save } from "../api.ts";
import { ActionNotice } from "../components/basics.tsx";
import { useAction } from "../hooks.ts";
import type { StudySource } from "../source.ts";
import type { Mark, PointSet } from "../study/point-sets.ts";

const FILE_LABELS = {
  v: "Verilog",
  blif: "BLIF",
  blocks: "Blocks",
  testbench: "Testbench",
  cModel: "C model",
  lookupTable: "Table",
};
const TABLE_LABELS = { csv: "CSV table", npy: "NumPy table", bin: "TFApprox table", adapt: "AdaPT table" };

function exportCommand({ study, id }: Mark, isLive: boolean, module?: string, tableFormat?: TableFormat): string {
  const server = `${location.origin}${location.pathname}`.replace(/\/+$/, "");
  const options = [
    ...["--out", "chosen"],
    ...(module ? ["--module", module] : []),
    ...(tableFormat ? ["--table-format", tableFormat] : []),
    ...(isLive ? ["--server", server] : []),
  ];
  // A name that looks like an option has to follow them.
  const words = study.startsWith("-") ? [...options, "--", study, id] : [study, id, ...options];
  return `axfront export ${words.map(shellWord).join(" ")}`;
}

function ExportCommand({ command }: { command: string }) {
  const action = useAction();
  const copy = () => action.run("Copying", () => navigator.clipboard.writeText(command).then(() => "Copied."));
  return (
    <div class="command">
      <code>{command}</code>
      {navigator.clipboard && (
        <button type="button" class="link" onClick={copy}>
          {action.outcome ?? "Copy"}
        </button>
      )}
    </div>
  );
}

/** `hasFiles` is false for a point that a report did not export. */
export function Downloads(props: { mark: Mark; set: PointSet; source: StudySource; hasFiles: boolean }) {
  const { mark, set, source, hasFiles } = props;
  const action = useAction();
  const [module, setModule] = useState<string>();
  const [tableFormat, setTableFormat] = useState<TableFormat>();
  const models = source.isLive ? MODELS.filter((model) => !unsupportedModelReason(model, set.spec.circuit)) : [];
  const blocks = source.isLive && set.spec.blocks ? (["blocks"] as const) : [];
  const download = (kind: FileKind) =>
    action.run("Preparing the file", async () => {
      const name = mark.id + suffixOf(kind, tableFormat);
      const content = await source.file(mark.study, mark.id, kind, { module, tableFormat });
      if (!content) return `This netlist is too much for one page. It was written beside it, as points/${name}.`;
      return save(name, content);
    });
  return (
    <>
      <h3>Download</h3>
      {hasFiles && (
        <div class="row tight downloads">
          {(["v", "blif", ...blocks, ...models] as const).map((kind) => (
            <button
              key={kind}
              type="button"
              class={kind === "v" ? "primary" : undefined}
              disabled={!!action.doing}
              onClick={() => download(kind)}
            >
              {FILE_LABELS[kind]}
            </button>
          ))}
        </div>
      )}
      {source.isLive && (
        <div class="row tight file-style">
          <input
            aria-label="Module"
            placeholder={`Module: ${set.spec.circuit.name}`}
            onInput={(event) => setModule(event.currentTarget.value.trim() || undefined)}
          />
          {models.includes("lookupTable") && (
            <select
              aria-label="Table format"
              onChange={(event) => setTableFormat(TABLE_FORMATS[event.currentTarget.selectedIndex])}
            >
              {TABLE_FORMATS.map((format) => (
                <option key={format} value={format}>
                  {TABLE_LABELS[format]}
                </option>
              ))}
            </select>
          )}
        </div>
      )}
      {!action.doing && <ActionNotice action={action} />}
      <ExportCommand command={exportCommand(mark, source.isLive, module, tableFormat)} />
    </>
  );
}
