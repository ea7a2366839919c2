// Tests on bytes, one at a time and sixteen at a time. The text is followed by padding, so a load may run past its end.

export const TAB: u32 = 0x09;
export const LINE_FEED: u32 = 0x0a;
export const RETURN: u32 = 0x0d;
export const SPACE: u32 = 0x20;
export const QUOTE: u32 = 0x22;
export const PLUS: u32 = 0x2b;
export const COMMA: u32 = 0x2c;
export const MINUS: u32 = 0x2d;
export const DOT: u32 = 0x2e;
export const ZERO: u32 = 0x30;
export const COLON: u32 = 0x3a;
export const OPEN_LIST: u32 = 0x5b;
export const BACKSLASH: u32 = 0x5c;
export const CLOSE_LIST: u32 = 0x5d;
export const OPEN_OBJECT: u32 = 0x7b;
export const CLOSE_OBJECT: u32 = 0x7d;

export function byteAt(at: usize): u32 {
  return load<u8>(at);
}

export function isDigit(byte: u32): bool {
  return byte - ZERO <= 9;
}

export function equalTo(text: v128, byte: u32): v128 {
  return i8x16.eq(text, i8x16.splat(<i8>byte));
}

/** Whether the `length` bytes at two places are the same. */
export function areSame(left: usize, right: usize, length: u32): bool {
  let done: u32 = 0;
  let same: u32;
  do {
    same = ctz(~i8x16.bitmask(i8x16.eq(v128.load(left + done), v128.load(right + done))));
    done += same;
  } while (same === 16 && done < length);
  return done >= length;
}
