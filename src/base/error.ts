import type { Message } from './message.js';
import { word } from './message.js';
export type ErrorCode = 'INVALID_OPTION' | 'INVALID_DATA' | 'INVALID_MODEL' | 'LIMIT_EXCEEDED' | 'IO' | 'WORKER_FAILED';

/** Every failure of the library. The message is one sentence with the place, the value and the remedy. */
export class WasmeansError extends Error {
  override readonly name: string = 'WasmeansError';
  readonly code: ErrorCode;
  /** @internal The message before it was worded. Errors cross threads and layers in this form. */
  declare readonly detail: Message;

  constructor(code: ErrorCode, message: Message, options?: { cause?: unknown }) {
    super(word(message), options);
    this.code = code;
    Object.defineProperty(this, 'detail', { value: message });
  }
}

export function invalidData(message: Message): WasmeansError {
  return new WasmeansError('INVALID_DATA', message);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
