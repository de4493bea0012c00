// Stands in for `mongod`: MongoDB's engine as a library, behind a TCP port that speaks the wire protocol.
import { createRequire } from "node:module";
import { createServer, type Socket } from "node:net";
import { parseArgs } from "node:util";

interface Exchange {
  readonly requestId: number;
  /** The client wants no reply. */
  readonly moreToCome: boolean;
  /** The request was a handshake's OP_QUERY. */
  readonly legacy: boolean;
  readonly response: Buffer;
}

const HEADER_BYTES = 16;
const OP_MSG = { code: 2013, preamble: Buffer.alloc(5) };
/** Its preamble ends in the number of documents. */
const OP_REPLY = { code: 1, preamble: Buffer.concat([Buffer.alloc(16), Buffer.of(1, 0, 0, 0)]) };

const text = { type: "string", default: "" } as const;
const { values } = parseArgs({ options: { engine: text, dbpath: text, port: text, bind_ip: text } });

// A signal ends the process without closing the engine, whose shutdown sometimes crashes: its journal has every write.
const { Engine } = createRequire(import.meta.url)(values.engine);
const engine: { roundTrip(message: Buffer): Promise<Exchange> } = await Engine.open(values.dbpath);

function replyTo({ requestId, legacy, response }: Exchange): Buffer {
  const { code, preamble } = legacy ? OP_REPLY : OP_MSG;
  const reply = Buffer.concat([Buffer.alloc(HEADER_BYTES), preamble, response]);
  for (const [index, field] of [reply.length, 0, requestId, code].entries()) reply.writeInt32LE(field, 4 * index);
  return reply;
}

/** A message starts with its length. */
async function serve(client: Socket): Promise<void> {
  let unread: Buffer = Buffer.alloc(0);
  for await (const chunk of client) {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= HEADER_BYTES && unread.length >= unread.readUInt32LE()) {
      const length = unread.readUInt32LE();
      const exchange = await engine.roundTrip(unread.subarray(0, length));
      unread = unread.subarray(length);
      if (!exchange.moreToCome) client.write(replyTo(exchange));
    }
  }
}

createServer({ noDelay: true }, (client) => {
  client.on("error", () => {});
  serve(client).catch(() => client.destroy());
}).listen(Number(values.port), values.bind_ip);
