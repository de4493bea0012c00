// How commands reach studies.
import { type Command, Option } from "commander";
import { InputError } from "../../shared/base/input-error.ts";
import type { StudyService } from "../../shared/study/service.ts";
import { printNote } from "./output.ts";
import { parseCount } from "./values.ts";

export interface ServiceOptions {
  readonly store: string;
  readonly server?: string;
  readonly threads?: number;
}

export const storeOption = () =>
  new Option("--store <path>", "the file that keeps studies").env("AXFRONT_STORE").default(".axfront/studies.db");

export const threadsOption = () =>
  new Option("--threads <n>", "jobs to run at once (default: one for each core)").argParser(parseCount);

/** Lets a command that has `--store` use a server instead. A flag beats the other's environment variable. */
export function addServerOption(command: Command): void {
  const help = "use the studies of an axfront server; AXFRONT_TOKEN holds its token";
  command.addOption(new Option("--server <url>", help).env("AXFRONT_SERVER")).hook("preAction", () => {
    const isFlag = (name: string) => command.getOptionValueSource(name) === "cli";
    if (isFlag("store") && isFlag("server")) throw new InputError("give --store or --server, not both");
    if (isFlag("store") || (!isFlag("server") && !command.opts().server)) command.setOptionValue("server", undefined);
  });
}

async function openService(options: ServiceOptions & { readonly create?: boolean }): Promise<StudyService> {
  if (options.server === undefined) return (await import("../coordinator/local-service.ts")).openLocalService(options);
  if (options.threads !== undefined) printNote("note: --threads has no effect on a server's workers");
  const { RemoteStudies } = await import("../adapters/remote-studies.ts");
  return new RemoteStudies({ url: options.server, token: process.env.AXFRONT_TOKEN?.trim(), onNote: printNote });
}

export async function withService<Result>(
  options: ServiceOptions & { readonly create?: boolean },
  use: (service: StudyService) => Promise<Result>,
): Promise<Result> {
  const service = await openService(options);
  try {
    return await use(service);
  } finally {
    await service.close();
  }
}
