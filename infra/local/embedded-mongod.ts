// Stands in for `mongod`: opens MongoDB's engine, which answers on a Unix socket, and relays a TCP port to it.
import { createRequire } from "node:module";
import { connect, createServer } from "node:net";
import { pipeline } from "node:stream";
import { parseArgs } from "node:util";

interface Engine {
  open(folder: string): Promise<{ socketPath: string }>;
}

const text = { type: "string", default: "" } as const;
const { values } = parseArgs({ options: { engine: text, dbpath: text, port: text, bind_ip: text } });

const engine: Engine = createRequire(import.meta.url)(values.engine);
const { socketPath } = await engine.open(values.dbpath);

// A signal ends the process without closing the engine, whose shutdown sometimes crashes: its journal has every write.
createServer({ noDelay: true }, (client) => {
  pipeline(client, connect(socketPath), client, () => client.destroy());
}).listen(Number(values.port), values.bind_ip);
