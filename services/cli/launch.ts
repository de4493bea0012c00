import { InputError } from "../../shared/base/input-error.ts";
import type { Blobs } from "../../shared/study/records/store.ts";
import type { Submission } from "../../shared/study/service.ts";
import { printJson, printLine, printNote } from "./output.ts";
import { type ServiceOptions, withService } from "./study-service.ts";
import type { TargetFlags } from "./target-options.ts";

/** What every command takes that starts a study. */
export interface StudyFlags extends TargetFlags, ServiceOptions {
  readonly time: number;
  readonly jobs?: number;
  readonly name?: string;
  readonly out?: string;
  readonly detach?: boolean;
  readonly json?: boolean;
}

export function checkDetach({ detach, server }: StudyFlags): void {
  if (detach && server === undefined) throw new InputError('--detach needs --server; "axfront serve" starts one');
}

/** Submits a study, and follows it unless told to detach. */
export async function launch(
  prepared: () => Promise<{ submission: Submission; blobs: Blobs }>,
  options: StudyFlags,
): Promise<void> {
  const { detach, out } = options;
  checkDetach(options);
  if (options.server === undefined) (await import("../adapters/early-pool.ts")).startPoolEarly(options.threads);
  const { prepareFolder } = await import("../../shared/study/export/export-folder.ts");
  const { runStudy } = await import("./run-study.ts");
  const { submission, blobs } = await prepared();
  if (out !== undefined) await prepareFolder(out);
  await withService({ ...options, create: true }, async (service) => {
    // The time is the command's, so starting and reading count.
    const study = await service.submit({ ...submission, elapsedSeconds: process.uptime() }, blobs);
    printNote(`Study ${study.name}: ${study.spec.circuit.name} on ${study.spec.target.name}`);
    if (!detach) await runStudy(service, study.name, options);
    else if (options.json) printJson(study);
    else printLine(study.name);
  });
}
