import { accessSync, constants, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import Database from "libsql";
import { makeFolder } from "../../shared/base/folder.ts";
import { InputError } from "../../shared/base/input-error.ts";
import { messageOf } from "../../shared/base/message.ts";
import type { Job, JobResult, Outcome, Study } from "../../shared/study/records/records.ts";
import { jobSchema, outcomeSchema, studySchema } from "../../shared/study/records/records.ts";
import {
  type Blobs,
  checkFormat,
  STORE_FORMAT,
  type Store,
  type StudyFilter,
} from "../../shared/study/records/store.ts";

/** "AXFR": tells our files from other SQLite databases. */
const APPLICATION_ID = 0x41584652;
const BUSY_TIMEOUT_MS = 30_000;

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS studies (name TEXT PRIMARY KEY, revision INTEGER NOT NULL, study TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS blobs (hash TEXT PRIMARY KEY, bytes BLOB NOT NULL);
  CREATE TABLE IF NOT EXISTS jobs (
    study TEXT NOT NULL, serial INTEGER NOT NULL, job TEXT NOT NULL, sequence INTEGER, outcome TEXT,
    PRIMARY KEY (study, serial));
  CREATE UNIQUE INDEX IF NOT EXISTS jobs_by_sequence ON jobs (study, sequence);
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${STORE_FORMAT};`;

type Row = readonly unknown[];
type Binding = string | number | Buffer | null;

const parsed = (text: unknown): unknown => JSON.parse(String(text));
const studyOf = ([study]: Row) => studySchema.parse(parsed(study));
const resultOf = ([job, outcome, sequence]: Row): JobResult => ({
  job: jobSchema.parse(parsed(job)),
  outcome: outcomeSchema.parse(parsed(outcome)),
  sequence: Number(sequence),
});

/** SQLite's own words for these faults are a bare number. Even a reader needs to write beside the file. */
function checkPlace(path: string): void {
  makeFolder(dirname(path));
  accessSync(dirname(path), constants.W_OK);
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory())
    throw new Error("it is a folder, and a store is a file");
}

export class SqliteStore implements Store {
  private readonly path: string;
  private readonly database: Database.Database;
  private readonly statements = new Map<string, Database.Statement<unknown[]>>();

  /** Makes the file and its folder if they are missing. */
  constructor(path: string) {
    this.path = path;
    try {
      if (path !== ":memory:") checkPlace(path);
      this.database = new Database(path === ":memory:" ? path : resolve(path));
      this.prepareFile();
    } catch (error) {
      throw this.unusable(error);
    }
  }

  async addStudy(study: Study): Promise<boolean> {
    const sql = "INSERT OR IGNORE INTO studies VALUES (?, ?, ?)";
    return this.changes(sql, study.name, study.revision, JSON.stringify(study));
  }

  async study(name: string): Promise<Study | undefined> {
    return this.rows("SELECT study FROM studies WHERE name = ?", name).map(studyOf)[0];
  }

  async studies({ state, circuit }: StudyFilter = {}): Promise<Study[]> {
    const sql = `SELECT study FROM studies WHERE (?1 IS NULL OR study ->> '$.state' = ?1)
      AND (?2 IS NULL OR study ->> '$.spec.circuit.name' = ?2) ORDER BY rowid`;
    return this.rows(sql, state ?? null, circuit ?? null).map(studyOf);
  }

  async replaceStudy(study: Study): Promise<boolean> {
    const sql = "UPDATE studies SET study = ?, revision = ? WHERE name = ? AND revision = ?";
    return this.changes(sql, JSON.stringify(study), study.revision, study.name, study.revision - 1);
  }

  async addJob(job: Job): Promise<boolean> {
    const sql = "INSERT OR IGNORE INTO jobs (study, serial, job) VALUES (?, ?, ?)";
    return this.changes(sql, job.study, job.serial, JSON.stringify(job));
  }

  async isUnfinished({ study, serial }: Job): Promise<boolean> {
    return (
      this.rows("SELECT 1 FROM jobs WHERE study = ? AND serial = ? AND sequence IS NULL", study, serial).length > 0
    );
  }

  async unfinishedJobs(study: string): Promise<Job[]> {
    const sql = "SELECT job FROM jobs INDEXED BY jobs_by_sequence WHERE study = ? AND sequence IS NULL ORDER BY serial";
    return this.rows(sql, study).map(([job]) => jobSchema.parse(parsed(job)));
  }

  async finishJob({ study, serial }: Job, outcome: Outcome, blobs: Blobs): Promise<boolean> {
    const sql = `UPDATE jobs SET outcome = ?, sequence = (SELECT 1 + coalesce(max(sequence), 0) FROM jobs WHERE study = ?)
      WHERE study = ? AND serial = ? AND sequence IS NULL`;
    return this.atomically(() => {
      const isFirst = this.changes(sql, JSON.stringify(outcome), study, study, serial);
      if (isFirst) this.insertBlobs(blobs);
      return isFirst;
    });
  }

  async results(study: string, after: number, limit: number): Promise<JobResult[]> {
    const sql = "SELECT job, outcome, sequence FROM jobs WHERE study = ? AND sequence > ? ORDER BY sequence LIMIT ?";
    return this.rows(sql, study, after, limit).map(resultOf);
  }

  async result(study: string, serial: number): Promise<JobResult | undefined> {
    const sql = "SELECT job, outcome, sequence FROM jobs WHERE study = ? AND serial = ? AND sequence IS NOT NULL";
    return this.rows(sql, study, serial).map(resultOf)[0];
  }

  async addBlobs(blobs: Blobs): Promise<void> {
    this.atomically(() => this.insertBlobs(blobs));
  }

  async blob(hash: string): Promise<Uint8Array | undefined> {
    const [row] = this.rows("SELECT bytes FROM blobs WHERE hash = ?", hash);
    return row && new Uint8Array(row[0] as ArrayBuffer);
  }

  async close(): Promise<void> {
    if (this.database.open) this.database.close();
  }

  private prepareFile(): void {
    this.database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA synchronous = FULL`);
    const [[application, format, tables]] = this.rows(
      "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version",
    );
    if (tables !== 0 && application !== APPLICATION_ID) throw new Error("it is another program's database");
    checkFormat(Number(format));
    if (tables !== 0) return;
    this.useWriteAheadLog();
    this.atomically(() => this.database.exec(SCHEMA));
  }

  /** SQLite does not wait for a lock here, and two processes may be making the same new file. */
  private useWriteAheadLog(): void {
    for (const giveUpAt = Date.now() + BUSY_TIMEOUT_MS; ; ) {
      try {
        this.database.exec("PRAGMA journal_mode = WAL");
        return;
      } catch (error) {
        if (!messageOf(error).includes("locked") || Date.now() > giveUpAt) throw error;
      }
    }
  }

  private insertBlobs(blobs: Blobs): void {
    for (const [hash, bytes] of blobs)
      this.changes("INSERT OR IGNORE INTO blobs VALUES (?, ?)", hash, Buffer.from(bytes));
  }

  private atomically<Result>(work: () => Result): Result {
    this.database.exec("BEGIN IMMEDIATE");
    try {
      const result = work();
      this.database.exec("COMMIT");
      return result;
    } catch (error) {
      // A full disk has rolled back already.
      if (this.database.inTransaction) this.database.exec("ROLLBACK");
      throw error;
    }
  }

  private statement(sql: string): Database.Statement<unknown[]> {
    const statement = this.statements.get(sql) ?? this.database.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  private rows(sql: string, ...bindings: Binding[]): Row[] {
    return this.statement(sql).raw().all(bindings) as Row[];
  }

  private changes(sql: string, ...bindings: Binding[]): boolean {
    try {
      return this.statement(sql).run(bindings).changes > 0;
    } catch (error) {
      if (messageOf(error).includes("readonly")) throw this.unusable(error);
      throw new Error(`${this.path}: cannot write to this store: ${messageOf(error)}`);
    }
  }

  private unusable(error: unknown): InputError {
    return new InputError(`cannot use this store: ${messageOf(error)}; choose another with --store`, {
      file: this.path,
    });
  }
}
