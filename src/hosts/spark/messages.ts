import { type ErrorCode, messageOf, WasmeansError } from '../../base/error.js';
import { word } from '../../base/message.js';
import type { Slot } from '../../engine/task.js';
import type { SparseStep } from './sparse-part.js';

/** Consecutive rows of one Spark partition. */
export interface Segment {
  partition: number;
  /** The place of its first row in the partition. */
  offset: number;
  rows: number;
  dimensions: number;
  /** How many values Spark stores for them. */
  stored: number;
}

/** What the driver asks of a task. Each order gets one answer, in the order of asking. */
export type Order =
  | { kind: 'load' }
  /** Forgets any earlier fit, and gives each segment the number of its first row in the whole data set. */
  | { kind: 'begin'; firstRows: number[]; sparse: boolean }
  | { kind: 'run'; task: string; request: unknown }
  | { kind: 'sparse'; request: SparseStep }
  | { kind: 'allocate'; bytesPerRow: number }
  | { kind: 'release'; slot: Slot }
  | { kind: 'finish' };

/** A task's first message. Spark gives a later attempt a higher number. */
export interface Greeting {
  index: number;
  attempt: number;
}

export interface Failure {
  code: ErrorCode;
  message: string;
}

export interface Answer {
  result?: unknown;
  error?: Failure;
}

const MORE_MEMORY = 'add executors, raise spark.executor.memoryOverhead, or store the features as an array of float';

export function failureOf(error: unknown): Failure {
  if (!(error instanceof WasmeansError)) {
    return { code: 'WORKER_FAILED', message: `A Node process of the fit failed: ${messageOf(error)}.` };
  }
  return {
    code: error.code,
    message: word(error.detail, error.code === 'LIMIT_EXCEEDED' ? { remedy: () => MORE_MEMORY } : {}),
  };
}
