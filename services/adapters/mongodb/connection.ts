// The driver hangs for ever on a command that it writes to a socket which is destroyed but has not yet said so: it waits
// for "drain", and no timeout runs. That happens when a server dies under load.
import { createRequire } from "node:module";
import type { Duplex } from "node:stream";

// Neither this class nor the option that replaces it is public, so the driver's version is pinned, and a test
// reproduces the hang.
const driver: { Connection: new (socket: Duplex, options: unknown) => object } = createRequire(import.meta.url)(
  "mongodb/lib/cmap/connection.js",
);

/** Ends that wait, so that the command fails as on any lost connection. */
export class Connection extends driver.Connection {
  constructor(socket: Duplex, options: unknown) {
    super(socket, options);
    socket.once("close", () => socket.emit("drain"));
  }
}
