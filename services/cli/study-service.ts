// How commands reach studies.
import { Option } from "commander";
import type { StudyService } from "../../shared/study/service.ts";
import { parseCount } from "./values.ts";

export interface ServiceOptions {
  readonly store: string;
  readonly threads?: number;
}

export const storeOption = () =>
  new Option("--store <path>", "the file that keeps studies").env("AXFRONT_STORE").default(".axfront/studies.db");

export const threadsOption = () =>
  new Option("--threads <n>", "jobs to run at once (default: one for each core)").argParser(parseCount);

export async function withService<Result>(
  options: ServiceOptions & { readonly create?: boolean },
  use: (service: StudyService) => Promise<Result>,
): Promise<Result> {
  const { openLocalService } = await import("../coordinator/local-service.ts");
  const service = openLocalService(options);
  try {
    return await use(service);
  } finally {
    await service.close();
  }
}
