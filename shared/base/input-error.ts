export interface SourcePosition {
  readonly file: string;
  readonly line?: number;
}

/** A fault in what the user gave us. The command prints its message alone and exits with status 2. */
export class InputError extends Error {
  override readonly name = "InputError";

  constructor(cause: string, where?: SourcePosition) {
    super(where ? `${where.file}${where.line === undefined ? "" : `:${where.line}`}: ${cause}` : cause);
  }
}

/** The user named something that is not there. The API answers 404. */
export class NotFoundError extends InputError {}
