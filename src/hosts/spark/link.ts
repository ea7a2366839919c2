import { once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { connect, createServer } from 'node:tls';
import { Deserializer, Serializer } from 'node:v8';
import { messageOf, WasmeansError } from '../../base/error.js';
import { formatBytes } from '../../base/text.js';
import { withoutZeros, withZeros } from './zeros.js';

export const MAX_MESSAGE_BYTES = 2 ** 29;
const LENGTH_BYTES = 4;
const KEEP_ALIVE_MS = 30_000;

/** With a pre-shared key and no certificate, the handshake succeeds only if both ends hold the job's secret. */
const TLS = { ciphers: 'ECDHE-PSK-CHACHA20-POLY1305', minVersion: 'TLSv1.2', maxVersion: 'TLSv1.2' } as const;

export interface Address {
  host: string;
  port: number;
  /** In hexadecimal. */
  secret: string;
}

function checkLength(bytes: number): void {
  if (bytes <= MAX_MESSAGE_BYTES) return;
  throw new WasmeansError(
    'LIMIT_EXCEEDED',
    `A message of ${formatBytes(bytes)} between the driver and a task is over the limit of ${formatBytes(MAX_MESSAGE_BYTES)}; use a smaller k or fewer features.`,
  );
}

/** A structured clone with its length in front. Unlike `v8.serialize`, it gives each typed array a buffer of its own. */
export function encode(message: unknown): Buffer {
  const serializer = new Serializer();
  serializer.writeRawBytes(new Uint8Array(LENGTH_BYTES));
  serializer.writeHeader();
  serializer.writeValue(withoutZeros(message));
  const frame = serializer.releaseBuffer();
  checkLength(frame.length - LENGTH_BYTES);
  frame.writeUInt32LE(frame.length - LENGTH_BYTES);
  return frame;
}

function decode(body: Buffer): unknown {
  const deserializer = new Deserializer(body);
  deserializer.readHeader();
  return withZeros(deserializer.readValue());
}

/** The messages of a connection, until it ends. */
export async function* receive<Message>(socket: AsyncIterable<Buffer>): AsyncGenerator<Message> {
  let chunks: Buffer[] = [];
  let held = 0;
  let bodyBytes: number | undefined;
  for await (const chunk of socket) {
    chunks.push(chunk);
    held += chunk.length;
    while (held >= (bodyBytes ?? LENGTH_BYTES)) {
      const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      const used = bodyBytes ?? LENGTH_BYTES;
      chunks = [bytes.subarray(used)];
      held -= used;
      if (bodyBytes === undefined) {
        bodyBytes = bytes.readUInt32LE();
        checkLength(bodyBytes);
      } else {
        bodyBytes = undefined;
        yield decode(bytes.subarray(0, used)) as Message;
      }
    }
  }
}

function tune(socket: Socket): Socket {
  // A broken connection is noticed by whoever reads it.
  socket.on('error', () => {});
  return socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS);
}

export interface Listener {
  port: number;
  close(): void;
}

export async function listen({ host, port, secret }: Address, accept: (socket: Socket) => void): Promise<Listener> {
  const server = createServer({ ...TLS, pskCallback: () => Buffer.from(secret, 'hex') }, (socket) =>
    accept(tune(socket)),
  );
  server.on('tlsClientError', (_, socket) => socket.destroy());
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const remedy = 'check spark.driver.bindAddress and spark.wasmeans.port';
    throw new WasmeansError('IO', `The driver cannot listen on ${host}:${port} (${messageOf(cause)}); ${remedy}.`);
  }
  return { port: (server.address() as AddressInfo).port, close: () => void server.close() };
}

export async function dial({ host, port, secret }: Address): Promise<Socket> {
  const socket = connect({
    ...TLS,
    host,
    port,
    pskCallback: () => ({ psk: Buffer.from(secret, 'hex'), identity: 'wasmeans' }),
    checkServerIdentity: () => undefined,
  });
  try {
    await once(socket, 'secureConnect');
  } catch (cause) {
    const remedy = 'set spark.wasmeans.port to a port that the executors can reach';
    throw new WasmeansError(
      'IO',
      `A task cannot reach the driver at ${host}:${port} (${messageOf(cause)}); ${remedy}.`,
    );
  }
  return tune(socket);
}
