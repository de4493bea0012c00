import { destination, type Level, type Logger, levels, pino } from "pino";

/** JSON lines on standard error. AXFRONT_LOG names another level. */
export function createLog(defaultLevel: Level): Logger {
  const asked = process.env.AXFRONT_LOG ?? "";
  const level = asked === "silent" || Object.hasOwn(levels.values, asked) ? asked : defaultLevel;
  return pino({ level }, destination({ fd: process.stderr.fd, sync: true }));
}
