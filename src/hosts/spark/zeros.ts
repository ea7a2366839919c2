// Centres and sums of sparse rows are mostly zeros, which a message leaves out.

const MIN_PACKED_LENGTH = 2 ** 12;

interface Packed {
  packedLength: number;
  places: Uint32Array;
  values: Float64Array;
}

/** Undefined unless that at least halves the size. */
function pack(array: Float64Array): Packed | undefined {
  let count = 0;
  for (let at = 0; at < array.length; at++) if (!Object.is(array[at], 0)) count++;
  if (3 * count > array.length) return undefined;
  const [places, values] = [new Uint32Array(count), new Float64Array(count)];
  for (let at = 0, out = 0; out < count; at++) {
    if (Object.is(array[at], 0)) continue;
    places[out] = at;
    values[out++] = array[at];
  }
  return { packedLength: array.length, places, values };
}

function unpack({ packedLength, places, values }: Packed): Float64Array {
  const array = new Float64Array(packedLength);
  for (let at = 0; at < places.length; at++) array[places[at]] = values[at];
  return array;
}

/** A copy of arrays of objects and of plain objects, to any depth, but for what `replace` gives another value for. */
function mapValues(value: unknown, replace: (value: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const replaced = replace(value);
  if (replaced) return replaced;
  if (Array.isArray(value)) return typeof value[0] === 'object' ? value.map((item) => mapValues(item, replace)) : value;
  if (value.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, mapValues(field, replace)]));
}

export function withoutZeros(message: unknown): unknown {
  return mapValues(
    message,
    (value) => value instanceof Float64Array && value.length >= MIN_PACKED_LENGTH && pack(value),
  );
}

export function withZeros(message: unknown): unknown {
  return mapValues(message, (value) => 'packedLength' in value && unpack(value as Packed));
}
