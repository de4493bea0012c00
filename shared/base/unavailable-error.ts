import { messageOf } from "./message.ts";

/** A store or a queue cannot do its work for now. */
export class UnavailableError extends Error {
  /** Names no host or path, so anyone may be shown it. */
  readonly reason: string;

  constructor(reason: string, message = reason) {
    super(message);
    this.reason = reason;
  }
}

/** Why a store or a queue is unavailable, if that is what the error says. */
export function outageOf(error: unknown): string | undefined {
  if (error instanceof UnavailableError) return error.reason;
  // By name, so that a command on SQLite need not load the driver.
  if (!(error instanceof Error) || !error.name.startsWith("Mongo")) return undefined;
  const { code, codeName } = error as { code?: unknown; codeName?: string };
  if (typeof code !== "number") return MONGODB_IS_DOWN;
  const isFull = /No space left|OutOfDiskSpace/i.test(`${codeName} ${messageOf(error)}`);
  return isFull ? "MongoDB's disk is full" : `MongoDB refuses requests (${codeName ?? `error ${code}`})`;
}

export const MONGODB_IS_DOWN = "MongoDB does not answer";
