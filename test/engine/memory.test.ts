import fc from 'fast-check';
import { expect, it } from 'vitest';
import { mergeSums, openAccumulators, totalOf } from '../../src/kernel/accumulators.js';
import { Arena } from '../../src/kernel/arena.js';
import { layOut, writeFloats } from '../../src/kernel/layout.js';
import { kernelBytes } from '../../src/kernel/module.js';
import { toFixedPoint } from '../support/reference.js';

it('never hands out the same bytes twice, and gets them all back', () => {
  const arena = new Arena();
  const first = arena.allocate(1);
  arena.free(first);
  const steps = fc.array(fc.tuple(fc.nat(200_000), fc.nat()), { maxLength: 60 });
  const property = fc.property(steps, (sizes) => {
    const live = [];
    for (const [bytes, pick] of sizes) {
      const start = arena.allocate(bytes);
      expect(live.filter((other) => start < other.end && other.start < start + bytes)).toEqual([]);
      live.push({ start, end: start + bytes });
      if (pick % 2) arena.free(live.splice(pick % live.length, 1)[0].start);
    }
    for (const { start } of live) arena.free(start);
    const whole = arena.allocate(2 ** 24);
    expect(whole).toBe(first);
    arena.free(whole);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

it('refuses more than a memory can hold', () => {
  expect(() => new Arena().allocate(2 ** 32)).toThrow(expect.objectContaining({ code: 'LIMIT_EXCEEDED' }));
});

it('sums any numbers to within one rounding, however they are split, above 2 GiB too', () => {
  const arena = new Arena();
  const at = layOut(arena.allocate(2 ** 31 + 4096) + 2 ** 31, { values: 800, sum: 1024 });
  const { kernel, memory } = arena;
  const sumOf = (values) => {
    writeFloats(memory.buffer, at.values, values);
    const read = openAccumulators(kernel, memory.buffer, at.sum, 1);
    kernel.accumulate(at.values, 0, 0, values.length, at.sum);
    return read();
  };
  const numbers = fc.array(fc.double({ min: -1e300, max: 1e300, noNaN: true }), { maxLength: 30 });
  const property = fc.property(numbers, numbers, (kept, cancelled) => {
    const total = totalOf(sumOf(kept));
    expect(totalOf(mergeSums(sumOf([...cancelled, ...kept]), sumOf(cancelled.map((value) => -value))))).toBe(total);
    const exact = kept.reduce((sum, value) => sum + toFixedPoint(value), 0n);
    expect(((toFixedPoint(total) - exact) * 2n ** 52n) ** 2n <= exact ** 2n).toBe(true);
  });
  fc.assert(property, { seed: 2, numRuns: 200 });
});

it('has a kernel with no static data and no globals, which threads would share', () => {
  const bytes = kernelBytes();
  const sections = [];
  for (let at = 8; at < bytes.length; ) {
    sections.push(bytes[at++]);
    let size = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      size += (bytes[at] & 127) << shift;
      more = bytes[at++] > 127;
    }
    at += size;
  }
  const [GLOBALS, CODE, DATA] = [6, 10, 11];
  expect(sections.filter((id) => [GLOBALS, CODE, DATA].includes(id))).toEqual([CODE]);
});
