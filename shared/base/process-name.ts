import { hostname } from "node:os";

/** How an outcome names the process that made it. */
export const processName = () => `${hostname()}:${process.pid}`;
