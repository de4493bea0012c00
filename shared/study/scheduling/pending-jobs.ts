import type { Job } from "../records/records.ts";

/** One method's unfinished jobs. What planning asks of them is kept up to date, so that it never walks them all. */
export class MethodJobs {
  size = 0;
  /** In whole units, so that the sum does not drift. */
  work = 0;
  private readonly keyCounts = new Map<string | undefined, number>();
  private readonly unparsed = new Map<number, Job>();
  private readonly params: unknown[] = [];
  private readonly serials: number[] = [];
  private readonly positions = new Map<number, number>();

  add(job: Job): void {
    this.count(job, 1);
    this.unparsed.set(job.serial, job);
  }

  delete(job: Job): void {
    this.count(job, -1);
    const position = this.positions.get(job.serial);
    if (position === undefined) return void this.unparsed.delete(job.serial);
    const last = this.serials.length - 1;
    this.params[position] = this.params[last];
    this.serials[position] = this.serials[last];
    this.positions.set(this.serials[last], position);
    this.positions.delete(job.serial);
    this.params.pop();
    this.serials.pop();
  }

  hasKey(key: string): boolean {
    return this.keyCounts.has(key);
  }

  /** In no particular order. Each job's are parsed once. */
  parsedParams(parse: (params: unknown) => unknown): readonly unknown[] {
    for (const { serial, params } of this.unparsed.values()) {
      this.params.push(parse(params));
      this.positions.set(serial, this.serials.push(serial) - 1);
      this.unparsed.delete(serial);
    }
    return this.params;
  }

  private count({ work, key }: Job, change: 1 | -1): void {
    this.size += change;
    this.work += change * Math.ceil(work);
    const count = (this.keyCounts.get(key) ?? 0) + change;
    if (count > 0) this.keyCounts.set(key, count);
    else this.keyCounts.delete(key);
  }
}

/** A study's unfinished jobs. */
export class PendingJobs {
  private readonly bySerial = new Map<number, Job>();
  private readonly byMethod = new Map<string, MethodJobs>();

  get size(): number {
    return this.bySerial.size;
  }

  get(serial: number): Job | undefined {
    return this.bySerial.get(serial);
  }

  of(method: string): MethodJobs {
    const jobs = this.byMethod.get(method) ?? new MethodJobs();
    this.byMethod.set(method, jobs);
    return jobs;
  }

  /** Replaces a job of the same serial number. */
  add(job: Job): void {
    this.delete(job.serial);
    this.bySerial.set(job.serial, job);
    this.of(job.method).add(job);
  }

  delete(serial: number): void {
    const job = this.bySerial.get(serial);
    if (job) this.of(job.method).delete(job);
    this.bySerial.delete(serial);
  }
}
