import { setImmediate as nextTurn } from "node:timers/promises";
import {
  DELETION_MARK,
  jobText,
  outcomeText,
  readJob,
  readResult,
  readStudies,
  readStudy,
  studyText,
  UNREADABLE,
  type UnreadableStudy,
} from "../../shared/study/records/record-text.ts";
import type { Job, JobResult, Outcome, Study } from "../../shared/study/records/records.ts";
import type { Blobs, BlobTotals, RawRecord, Store, StudyFilter } from "../../shared/study/records/store.ts";
import { type Row, StoreFile } from "./sqlite-file.ts";

/** Long scans and deletions go in pages, so that they hold up neither this process nor other writers. */
const PAGE_ROWS = 1000;

/** A job of a deleted study is not the job of that number in a later study of the same name. */
const IS_UNFINISHED_JOB = `study = ?1 AND serial = ?2 AND sequence IS NULL
  AND (?4 OR CASE WHEN json_valid(job) THEN job ->> '$.studyCreatedAt' IS ?3 END)`;
const keyOf = (job: Job) => [job.study, job.serial, job.studyCreatedAt ?? null, Number(job.method === UNREADABLE)];

const resultIn =
  (study: string) =>
  ([serial, job, outcome, sequence]: Row) =>
    readResult(readJob(study, Number(serial), String(job)), String(outcome), Number(sequence));

export class SqliteStore implements Store {
  private readonly file: StoreFile;

  /** Makes the file and its folder if they are missing. A file that cannot be written opens for reading. */
  constructor(path: string) {
    this.file = new StoreFile(path);
  }

  async addStudy(study: Study): Promise<boolean> {
    return this.change("INSERT OR IGNORE INTO studies VALUES (?, ?, ?)", study.name, study.revision, studyText(study));
  }

  async study(name: string): Promise<Study | undefined> {
    const [row] = this.file.rows("SELECT study FROM studies WHERE name = ?", name);
    return row && readStudy(name, String(row[0]));
  }

  async studies(filter: StudyFilter = {}, onUnreadable?: (study: UnreadableStudy) => void): Promise<Study[]> {
    const sql = `SELECT name, study FROM studies WHERE CASE WHEN json_valid(study)
      THEN (?1 IS NULL OR study ->> '$.state' = ?1) AND (?2 IS NULL OR study ->> '$.spec.circuit.name' = ?2)
      ELSE 1 END ORDER BY rowid`;
    const rows = this.file.rows(sql, filter.state ?? null, filter.circuit ?? null);
    return readStudies(
      rows.map(([name, text]) => [String(name), String(text)]),
      onUnreadable,
    );
  }

  async replaceStudy(study: Study): Promise<boolean> {
    const sql = "UPDATE studies SET study = ?, revision = ? WHERE name = ? AND revision = ?";
    return this.change(sql, studyText(study), study.revision, study.name, study.revision - 1);
  }

  async renameStudy(study: Study, name: string): Promise<boolean> {
    const revision = study.revision + 1;
    const text = studyText({ ...study, name, revision });
    const moveStudy = "UPDATE OR IGNORE studies SET name = ?, revision = ?, study = ? WHERE name = ? AND revision = ?";
    const moveJobs = `UPDATE jobs SET study = ?1, job = CASE WHEN json_valid(job) THEN json_set(job, '$.study', ?1) ELSE job END
      WHERE study = ?2`;
    return this.file.write(() => {
      if (this.file.run(moveStudy, name, revision, text, study.name, study.revision) === 0) return false;
      this.file.run("DELETE FROM jobs WHERE study = ?", name);
      this.file.run(moveJobs, name, study.name);
      this.file.run("DELETE FROM snapshots WHERE study IN (?, ?)", name, study.name);
      return true;
    });
  }

  async deleteStudy(name: string): Promise<boolean> {
    if (!this.change("UPDATE studies SET study = ?, revision = -2 WHERE name = ?", DELETION_MARK, name)) return false;
    const somePage = `DELETE FROM jobs WHERE rowid IN (SELECT rowid FROM jobs WHERE study = ?1 LIMIT ${PAGE_ROWS})
      AND (SELECT study FROM studies WHERE name = ?1) = ?2`;
    while (this.change(somePage, name, DELETION_MARK)) await nextTurn();
    this.change("DELETE FROM snapshots WHERE study = ?", name);
    this.change("DELETE FROM studies WHERE name = ? AND study = ?", name, DELETION_MARK);
    return true;
  }

  async addJob(job: Job): Promise<boolean> {
    const sql = "INSERT OR IGNORE INTO jobs (study, serial, job) VALUES (?, ?, ?)";
    return this.change(sql, job.study, job.serial, jobText(job));
  }

  async isUnfinished(job: Job): Promise<boolean> {
    return this.file.rows(`SELECT 1 FROM jobs WHERE ${IS_UNFINISHED_JOB}`, ...keyOf(job)).length > 0;
  }

  async unfinishedJobs(study: string, fromSerial = 0, limit = -1): Promise<Job[]> {
    const sql = `SELECT serial, job FROM jobs INDEXED BY jobs_by_sequence
      WHERE study = ? AND sequence IS NULL AND serial >= ? ORDER BY serial LIMIT ?`;
    return this.file
      .rows(sql, study, fromSerial, limit)
      .map(([serial, job]) => readJob(study, Number(serial), `${job}`));
  }

  async countUnfinished(study: string): Promise<number> {
    const sql = "SELECT count(*) FROM jobs INDEXED BY jobs_by_sequence WHERE study = ? AND sequence IS NULL";
    return Number(this.file.rows(sql, study)[0][0]);
  }

  async finishJob(job: Job, outcome: Outcome, blobs: Blobs): Promise<boolean> {
    const text = outcomeText(outcome);
    const sql = `UPDATE jobs SET outcome = ?5, sequence = (SELECT 1 + coalesce(max(sequence), 0) FROM jobs WHERE study = ?1)
      WHERE ${IS_UNFINISHED_JOB}`;
    return this.file.write(() => {
      const isFirst = this.file.run(sql, ...keyOf(job), text) > 0;
      if (isFirst) this.insertBlobs(blobs);
      return isFirst;
    });
  }

  async results(study: string, after: number, limit: number): Promise<JobResult[]> {
    const sql = `SELECT serial, job, outcome, sequence FROM jobs WHERE study = ? AND sequence > ?
      ORDER BY sequence LIMIT ?`;
    return this.file.rows(sql, study, after, limit).map(resultIn(study));
  }

  async result(study: string, serial: number): Promise<JobResult | undefined> {
    const sql = "SELECT serial, job, outcome, sequence FROM jobs WHERE study = ? AND serial = ? AND sequence NOT NULL";
    return this.file.rows(sql, study, serial).map(resultIn(study))[0];
  }

  async snapshot(study: string, kind: string): Promise<Uint8Array | undefined> {
    if (!this.file.hasTable("snapshots")) return undefined;
    const [row] = this.file.rows("SELECT bytes FROM snapshots WHERE study = ? AND kind = ?", study, kind);
    return row && new Uint8Array(row[0] as ArrayBuffer);
  }

  async replaceSnapshot(study: string, kind: string, bytes: Uint8Array): Promise<void> {
    this.change("INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?)", study, kind, Buffer.from(bytes));
  }

  async addBlobs(blobs: Blobs): Promise<void> {
    this.file.write(() => this.insertBlobs(blobs));
  }

  async blob(hash: string): Promise<Uint8Array | undefined> {
    const [row] = this.file.rows("SELECT bytes FROM blobs WHERE hash = ?", hash);
    return row && new Uint8Array(row[0] as ArrayBuffer);
  }

  async *rawRecords(): AsyncGenerator<RawRecord[]> {
    const studies = this.file.rows("SELECT name, study FROM studies");
    yield studies.map(([study, text]) => ({ study: String(study), text: String(text) }));
    const sql = `SELECT study, serial, sequence, job, outcome FROM jobs WHERE (study, serial) > (?, ?)
      ORDER BY study, serial LIMIT ${PAGE_ROWS}`;
    for (let page = this.file.rows(sql, "", 0); page.length > 0; await nextTurn()) {
      yield page.map(([study, , sequence, job, outcome]) => {
        return { study: String(study), sequence: Number(sequence) || undefined, text: `${job} ${outcome}` };
      });
      const [study, serial] = page[page.length - 1];
      page = this.file.rows(sql, String(study), Number(serial));
    }
  }

  async *blobHashes(): AsyncGenerator<string[]> {
    const sql = `SELECT hash FROM blobs WHERE hash > ? ORDER BY hash LIMIT ${PAGE_ROWS}`;
    const pageAfter = (hash: string) => this.file.rows(sql, hash).map(String);
    for (let page = pageAfter(""); page.length > 0; page = pageAfter(page[page.length - 1])) {
      yield page;
      await nextTurn();
    }
  }

  async markBlobs(hashes: readonly string[], mark: string): Promise<void> {
    this.change("INSERT OR REPLACE INTO blob_marks SELECT value, ? FROM json_each(?)", mark, JSON.stringify(hashes));
  }

  async deleteMarkedBlobs(hashes: readonly string[], mark: string): Promise<BlobTotals> {
    const marked = "hash IN (SELECT hash FROM json_each(?) JOIN blob_marks ON hash = value WHERE mark = ?)";
    const bindings = [JSON.stringify(hashes), mark];
    return this.file.write(() => {
      const [[bytes]] = this.file.rows(`SELECT total(length(bytes)) FROM blobs WHERE ${marked}`, ...bindings);
      const blobs = this.file.run(`DELETE FROM blobs WHERE ${marked}`, ...bindings);
      this.file.run(`DELETE FROM blob_marks WHERE ${marked}`, ...bindings);
      return { blobs, bytes: Number(bytes) };
    });
  }

  async shrink(): Promise<void> {
    this.file.vacuum();
  }

  async close(): Promise<void> {
    this.file.close();
  }

  private insertBlobs(blobs: Blobs): void {
    for (const [hash, bytes] of blobs) {
      this.file.run("INSERT OR IGNORE INTO blobs VALUES (?, ?)", hash, Buffer.from(bytes));
      this.file.run("DELETE FROM blob_marks WHERE hash = ?", hash);
    }
  }

  private change(...statement: Parameters<StoreFile["run"]>): boolean {
    return this.file.write(() => this.file.run(...statement)) > 0;
  }
}
