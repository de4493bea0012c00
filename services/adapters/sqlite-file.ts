import { accessSync, constants, copyFileSync, existsSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Database from "libsql";
import { makeFolder } from "../../shared/base/folder.ts";
import { InputError } from "../../shared/base/input-error.ts";
import { messageOf } from "../../shared/base/message.ts";
import { UnavailableError } from "../../shared/base/unavailable-error.ts";
import { checkFormat, STORE_FORMAT } from "../../shared/study/records/store.ts";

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

/** No reader needs these, so they are no part of the format. The first write adds them. */
const AUXILIARY_SCHEMA = `
  CREATE TABLE IF NOT EXISTS snapshots (study TEXT NOT NULL, kind TEXT NOT NULL, bytes BLOB NOT NULL, PRIMARY KEY (study, kind));
  CREATE TABLE IF NOT EXISTS blob_marks (hash TEXT PRIMARY KEY, mark TEXT NOT NULL) WITHOUT ROWID;`;

export type Row = readonly unknown[];
type Binding = string | number | Buffer | null;

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** A store's SQLite file: its tables, its transactions, and its faults in plain words. */
export class StoreFile {
  readonly isReadOnly: boolean = false;
  private readonly path: string;
  private readonly database: Database.Database;
  private readonly statements = new Map<string, Database.Statement<unknown[]>>();
  private hasAuxiliaryTables = false;
  private copyFolder: string | undefined;

  /** Makes the file and its folder if they are missing. */
  constructor(path: string) {
    this.path = path;
    try {
      if (path === ":memory:") this.database = new Database(path);
      else {
        // SQLite's own words for these faults are a bare number.
        makeFolder(dirname(path));
        const stats = statSync(path, { throwIfNoEntry: false });
        if (stats?.isDirectory()) throw new Error("it is a folder, and a store is a file");
        if (stats) accessSync(path, constants.R_OK);
        else accessSync(dirname(path), constants.W_OK);
        this.isReadOnly = stats !== undefined && !(isWritable(path) && isWritable(dirname(path)));
        this.database = new Database(this.isReadOnly ? this.readOnlyLocation(path) : resolve(path));
      }
      this.prepare();
    } catch (error) {
      this.removeCopy();
      throw this.unusable(messageOf(error));
    }
  }

  rows(sql: string, ...bindings: Binding[]): Row[] {
    return this.statement(sql).raw().all(bindings) as Row[];
  }

  /** Inside `write`. Returns the number of rows that changed. */
  run(sql: string, ...bindings: Binding[]): number {
    return this.statement(sql).run(bindings).changes;
  }

  /** One transaction. */
  write<Result>(work: () => Result): Result {
    if (this.isReadOnly) throw this.unusable("it is read-only");
    try {
      this.database.exec("BEGIN IMMEDIATE");
      if (!this.hasAuxiliaryTables) this.database.exec(AUXILIARY_SCHEMA);
      const result = work();
      this.database.exec("COMMIT");
      this.hasAuxiliaryTables = true;
      return result;
    } catch (error) {
      // A full disk has rolled back already.
      if (this.database.inTransaction) this.database.exec("ROLLBACK");
      if (messageOf(error).includes("readonly")) throw this.unusable("it is read-only");
      const reason = `the store cannot be written (${messageOf(error)})`;
      throw new UnavailableError(reason, `${this.path}: ${reason}`);
    }
  }

  hasTable(name: string): boolean {
    return this.rows("SELECT 1 FROM sqlite_schema WHERE name = ?", name).length > 0;
  }

  /** Rewrites the file without its free pages, if they are a tenth of it. Other writers wait meanwhile. */
  vacuum(): void {
    if (this.isReadOnly) return;
    const [[free, all]] = this.rows("SELECT freelist_count, page_count FROM pragma_freelist_count, pragma_page_count");
    try {
      if (10 * Number(free) >= Number(all)) this.database.exec("VACUUM");
      this.database.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    } catch {
      // It needs room for a copy. Without that the file keeps its size, and later writes use its free pages.
    }
  }

  close(): void {
    if (this.database.open) this.database.close();
    this.removeCopy();
  }

  /**
   * SQLite reads a write-ahead log through an index file, which it cannot make here. With no log the file is all there
   * is; with a log and no index, as in a backup, it reads a copy.
   */
  private readOnlyLocation(path: string): string {
    if (!existsSync(`${path}-wal`)) return `${pathToFileURL(path).href}?immutable=1`;
    if (existsSync(`${path}-shm`)) return `${pathToFileURL(path).href}?mode=ro`;
    this.copyFolder = mkdtempSync(join(tmpdir(), "axfront-store-"));
    const copy = join(this.copyFolder, "studies.db");
    for (const suffix of ["", "-wal"]) copyFileSync(path + suffix, copy + suffix, constants.COPYFILE_FICLONE);
    return copy;
  }

  private removeCopy(): void {
    if (this.copyFolder) rmSync(this.copyFolder, { recursive: true, force: true });
  }

  private prepare(): void {
    this.database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA synchronous = FULL`);
    const [[application, format, tables]] = this.rows(
      "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version",
    );
    if (tables !== 0 && application !== APPLICATION_ID) throw new Error("it is another program's database");
    checkFormat(Number(format));
    if (tables !== 0) return;
    if (this.isReadOnly) throw new Error("it is empty and read-only");
    this.useWriteAheadLog();
    this.write(() => this.database.exec(SCHEMA));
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

  private statement(sql: string): Database.Statement<unknown[]> {
    const statement = this.statements.get(sql) ?? this.database.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  private unusable(cause: string): InputError {
    return new InputError(`cannot use this store: ${cause}; choose another with --store`, { file: this.path });
  }
}
