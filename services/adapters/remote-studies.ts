import { z } from "zod";
import type { Point } from "../../shared/methods/method.ts";
import type { Sweep } from "../../shared/methods/voltage/settings.ts";
import { waitForEnd } from "../../shared/study/follow.ts";
import type { FrontQuery } from "../../shared/study/front/objectives.ts";
import type { ExternalNetlists } from "../../shared/study/jobs/import.ts";
import type { Imported } from "../../shared/study/jobs/import-job.ts";
import type { MergeOptions, MergeSummary } from "../../shared/study/jobs/merge.ts";
import type { UnreadableStudy } from "../../shared/study/records/record-text.ts";
import { type Budget, type JobResult, pointSchema } from "../../shared/study/records/records.ts";
import type { Blobs, BlobTotals, StudyFilter } from "../../shared/study/records/store.ts";
import type {
  FrontListeners,
  StudyEdit,
  StudyService,
  StudyStatus,
  StudySummary,
  Submission,
} from "../../shared/study/service.ts";
import { ApiClient, type ApiRequest, type ClientOptions } from "./api-client.ts";
import {
  frontPageSchema,
  importAnswerSchema,
  LARGEST_PAGE,
  mergeSummarySchema,
  problemSchema,
  removalSchema,
  resultSchema,
  statusSchema,
  studyPageSchema,
  summarySchema,
} from "./api-schemas.ts";

const pathOf = (name: string) => `/studies/${encodeURIComponent(name)}`;

/** The studies of an `axfront serve`. */
export class RemoteStudies implements StudyService {
  private readonly client: ApiClient;

  constructor(options: ClientOptions) {
    this.client = new ApiClient(options);
  }

  /** A folder on this machine means nothing to the server's other users, so `out` stays here. */
  async submit({ out: _, ...body }: Submission, blobs: Blobs): Promise<StudySummary> {
    await this.send(blobs);
    return this.client.json("/prepared-studies", summarySchema, { method: "POST", body, onlyOnce: true });
  }

  run(name: string): Promise<void> {
    return waitForEnd(this, name);
  }

  resume(name: string, more?: Budget): Promise<StudySummary> {
    return more ? this.act(name, "extend", { body: more, onlyOnce: true }) : this.act(name, "resume");
  }

  sweep(name: string, sweep: Sweep): Promise<StudySummary> {
    return this.act(name, "sweep", { body: sweep });
  }

  pause(name: string): Promise<StudySummary> {
    return this.act(name, "pause");
  }

  cancel(name: string): Promise<StudySummary> {
    return this.act(name, "cancel");
  }

  edit(name: string, body: StudyEdit): Promise<StudySummary> {
    return this.client.json(pathOf(name), summarySchema, { method: "PATCH", body, onlyOnce: true });
  }

  merge(studies: readonly string[], { jobs }: MergeOptions = {}): Promise<MergeSummary> {
    return this.slowly("/merges", mergeSummarySchema, { method: "POST", body: { studies, jobs } });
  }

  async import(name: string, { netlists, blobs }: ExternalNetlists): Promise<Imported[]> {
    await this.send(blobs);
    const request = { method: "POST", body: { netlists } } as const;
    return (await this.slowly(`${pathOf(name)}/imports`, importAnswerSchema, request)).imported;
  }

  async delete(names: readonly string[], { collect = true } = {}): Promise<BlobTotals> {
    let removed = { blobs: 0, bytes: 0 };
    for (const [index, name] of names.entries()) {
      const query = { collect: String(collect && index === names.length - 1) };
      removed = await this.slowly(pathOf(name), removalSchema, { method: "DELETE", query });
    }
    return removed;
  }

  compact(studies: readonly string[]): Promise<BlobTotals> {
    return this.slowly("/compactions", removalSchema, { method: "POST", body: { studies } });
  }

  summary(name: string): Promise<StudySummary> {
    return this.status(name);
  }

  async studies(filter: Pick<StudyFilter, "circuit"> = {}, onUnreadable?: (study: UnreadableStudy) => void) {
    const pages = await this.allPages("/studies", studyPageSchema, filter);
    for (const study of pages[0].unreadable ?? []) onUnreadable?.(study);
    return pages.flatMap(({ items }) => items);
  }

  status(name: string): Promise<StudyStatus> {
    return this.client.json(pathOf(name), statusSchema);
  }

  /** A running study's front may change between pages, and then a point could come twice. */
  async front(name: string, query: FrontQuery = {}, { onCaution }: FrontListeners = {}): Promise<Point[]> {
    const pages = await this.allPages(`${pathOf(name)}/front`, frontPageSchema, query);
    for (const caution of pages[0].cautions ?? []) onCaution?.(caution);
    const points = pages.flatMap(({ items }) => items);
    return [...new Map(points.map((point) => [point.id, point])).values()];
  }

  point(name: string, id: string): Promise<Point> {
    return this.client.json(`${pathOf(name)}/points/${encodeURIComponent(id)}`, pointSchema);
  }

  async results(name: string, after: number, limit: number): Promise<JobResult[]> {
    const query = { after, limit: Math.min(limit, LARGEST_PAGE) };
    const page = await this.client.json(`${pathOf(name)}/results`, z.array(resultSchema), { query });
    if (page.length < LARGEST_PAGE || limit === LARGEST_PAGE) return page;
    return [...page, ...(await this.results(name, page[page.length - 1].sequence, limit - page.length))];
  }

  blob(hash: string): Promise<Uint8Array> {
    return this.client.bytes(`/blobs/${hash}`);
  }

  async close(): Promise<void> {}

  private async send(blobs: Blobs): Promise<void> {
    for (const [hash, bytes] of blobs) await this.client.bytes(`/blobs/${hash}`, { method: "PUT", body: bytes });
  }

  /** For a route that may send its status before it knows whether it will fail. */
  private async slowly<Answer extends object>(path: string, schema: z.ZodType<Answer>, request: ApiRequest) {
    const answer = await this.client.json(path, z.union([schema, problemSchema]), { ...request, onlyOnce: true });
    if ("error" in answer) throw new Error(String(answer.error));
    return answer;
  }

  private act(name: string, action: string, request?: ApiRequest): Promise<StudySummary> {
    return this.client.json(`${pathOf(name)}/${action}`, summarySchema, { method: "POST", ...request });
  }

  private async allPages<Page extends { total: number; items: unknown[] }>(
    path: string,
    schema: z.ZodType<Page>,
    query: ApiRequest["query"],
  ): Promise<Page[]> {
    const pages: Page[] = [];
    for (let offset = 0; ; ) {
      const page = await this.client.json(path, schema, { query: { ...query, offset, limit: LARGEST_PAGE } });
      pages.push(page);
      offset += page.items.length;
      if (offset >= page.total || page.items.length === 0) return pages;
    }
  }
}
