import { once } from 'node:events';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { dial, encode, listen, MAX_MESSAGE_BYTES, receive } from '../../../src/hosts/spark/link.js';

const SECRET = 'ab'.repeat(32);

async function collect(messages) {
  const all = [];
  for await (const message of messages) all.push(message);
  return all;
}

async function listening(accept) {
  const listener = await listen({ host: '127.0.0.1', port: 0, secret: SECRET }, accept);
  onTestFinished(listener.close);
  return { listener, address: { host: '127.0.0.1', port: listener.port, secret: SECRET } };
}

test('messages survive any cutting of the stream', async () => {
  const messages = [{ seed: -(2n ** 63n), sums: Float64Array.of(-0, Number.NaN, 5e-324) }, undefined, 'x'.repeat(300)];
  const bytes = Buffer.concat(messages.map(encode));
  const property = fc.asyncProperty(fc.uniqueArray(fc.nat(bytes.length)), async (cuts) => {
    const ends = [...cuts.sort((left, right) => left - right), bytes.length];
    const chunks = ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
    expect(await collect(receive(Readable.from(chunks)))).toEqual(messages);
  });
  await fc.assert(property, { seed: 1 });
});

test('a length over the limit is refused before its body is read', async () => {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(MAX_MESSAGE_BYTES + 1);
  await expect(collect(receive(Readable.from([length])))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test('only a holder of the secret is accepted', async () => {
  let accepted = 0;
  const { address } = await listening((socket) => socket.end(encode(++accepted)));
  await expect(dial({ ...address, secret: 'cd'.repeat(32) })).rejects.toMatchObject({ code: 'IO' });
  expect(await collect(receive(await dial(address)))).toEqual([1]);
});

test('a closed listener accepts nobody', async () => {
  const { listener, address } = await listening((socket) => socket.end());
  await once((await dial(address)).resume(), 'close');
  listener.close();
  await expect(dial(address)).rejects.toThrow(/cannot reach the driver at 127\.0\.0\.1/);
});

test('a port in use is named, with the settings to change', async () => {
  const { address } = await listening(() => {});
  await expect(listen(address, () => {})).rejects.toThrow(/cannot listen on .*spark\.wasmeans\.port/);
});
