import { contentHash } from "../../base/hash.ts";
import { InputError } from "../../base/input-error.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { matchPorts } from "../../circuit/match-ports.ts";
import { encodeNetwork } from "../../formats/network-codec.ts";
import { IMPORT } from "../records/records.ts";
import { type Blobs, requiredStudy, type Store } from "../records/store.ts";
import { type AdHocJobOptions, loadStudyState, requiredBaseline, runAdHocJob } from "./ad-hoc-job.ts";
import { type ExternalNetlist, type Imported, importedSchema } from "./import-job.ts";

export interface ExternalNetlists {
  readonly netlists: readonly ExternalNetlist[];
  /** Those of them that the store may lack. */
  readonly blobs: Blobs;
}

/** Turns circuits that were read into what `StudyService.import` takes. `path` is for messages, `file` is kept. */
export function prepareImport(
  exact: Circuit,
  circuits: readonly { readonly path: string; readonly file: string; readonly circuit: Circuit }[],
  onNote: (note: string) => void,
): ExternalNetlists {
  const blobs = new Map<string, Uint8Array>();
  const netlists = circuits.map(({ path, file, circuit }) => {
    const { network, warnings } = matchPorts(exact, circuit, path);
    for (const warning of warnings) onNote(`${path}: ${warning}`);
    const bytes = encodeNetwork(network);
    blobs.set(contentHash(bytes), bytes);
    return { file, netlist: contentHash(bytes) };
  });
  return { netlists, blobs };
}

/** A job for each netlist. Those within the limits become points, from which the study's methods go on. */
export async function importNetlists(
  store: Store,
  name: string,
  { netlists, blobs }: ExternalNetlists,
  options: AdHocJobOptions,
): Promise<Imported[]> {
  const into = await loadStudyState(store, await requiredStudy(store, name));
  requiredBaseline(into);
  if (into.study.spec.blocks)
    throw new InputError(
      `"${name}" changes only some blocks, which a whole netlist does not show; "axfront measure" compares it`,
    );
  // Held here, because a collection of garbage may remove a blob that no job names yet.
  const held = new Map(blobs);
  for (const { file, netlist } of netlists) {
    const bytes = held.get(netlist) ?? (await store.blob(netlist));
    if (!bytes) throw new InputError(`the store has no data named ${netlist}`, { file });
    held.set(netlist, bytes);
  }
  const imported: Imported[] = [];
  for (const [index, params] of netlists.entries()) {
    options.onNote?.(`Mapping and certifying ${params.file} (${index + 1} of ${netlists.length})`);
    const proposal = { params, inputs: [params.netlist], work: into.study.spec.baseline.work };
    const { state, report, reason } = await runAdHocJob(store, into, IMPORT, proposal, options, held);
    if (state !== "done") {
      const cause = `its job did not finish (${reason ?? "the study was stopped"}); the netlists before it are imported`;
      throw new InputError(cause, { file: params.file });
    }
    imported.push(importedSchema.parse(report));
  }
  return imported;
}
