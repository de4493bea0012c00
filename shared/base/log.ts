/** The part of a pino logger that services use. */
export interface Log {
  debug(fields: object, message: string): void;
  warn(fields: object, message: string): void;
}
