import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Database from "libsql";
import { describe, expect, test } from "vitest";
import { MemoryQueue } from "../../services/adapters/memory-queue.ts";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { STORE_FORMAT } from "../../shared/study/records/store.ts";
import { scratchFolder } from "../support/run.js";
import { queueContract } from "./queue-contract.js";
import { storeContract } from "./store-contract.js";

describe("the memory queue", () => queueContract(() => new MemoryQueue(2)));

describe("the SQLite store", () => {
  const newPath = () => join(scratchFolder(), "my studies?#.db");
  const execute = (path, sql) => {
    const database = new Database(path);
    database.exec(sql);
    database.close();
  };

  storeContract(() => {
    const path = newPath();
    return () => new SqliteStore(path);
  });

  test("refuses a newer format", async () => {
    const path = newPath();
    await new SqliteStore(path).close();
    execute(path, `PRAGMA user_version = ${STORE_FORMAT + 1}`);
    expect(() => new SqliteStore(path)).toThrow(/upgrade axfront/);
  });

  test("leaves other files as they are", () => {
    const [text, foreign] = [newPath(), newPath()];
    writeFileSync(text, "module mine; endmodule\n".repeat(50));
    execute(foreign, "CREATE TABLE addresses (street TEXT)");
    for (const path of [text, foreign]) {
      const before = readFileSync(path);
      expect(() => new SqliteStore(path)).toThrow(expect.objectContaining({ name: "InputError" }));
      expect(readFileSync(path).equals(before)).toBe(true);
    }
  });
});
