import { EventEmitter, once } from 'node:events';
import type { Socket } from 'node:net';
import { WasmeansError } from '../../base/error.js';
import type { Engine } from '../../engine/task.js';
import { type Address, encode, listen, receive } from './link.js';
import type { Storage } from './load.js';
import type { Answer, Greeting, Order, Segment } from './messages.js';
import { Part, PartLost } from './part.js';
import { RemoteEngine } from './remote-engine.js';

export interface Stage extends Storage {
  address: Address;
  tasks: number;
  /** Whether to store the rows sparsely. By default their size and their share of zeros decide. */
  sparse?: boolean | null;
}

export type StageEvent =
  { kind: 'listening'; port: number } | { kind: 'loaded'; rows: number; sparse: boolean } | { kind: 'lost' };

/** The latest attempt of each task that has connected. */
class Parts {
  private readonly latest = new Map<number, Part>();
  private readonly changes = new EventEmitter();
  private failure?: WasmeansError;

  async admit(socket: Socket): Promise<void> {
    const messages = receive<Greeting & Answer>(socket);
    const { index, attempt } = (await messages.next()).value as Greeting;
    const part = new Part(socket, attempt);
    const rival = this.latest.get(index);
    if (rival && rival.attempt > attempt) return part.drop();
    // Spark can give up on a machine before its connection breaks.
    rival?.drop();
    this.latest.set(index, part);
    void this.load(part);
    try {
      for await (const answer of messages) part.settle(answer);
    } finally {
      if (this.latest.get(index) === part) this.latest.delete(index);
      part.drop();
    }
  }

  /** Waits until this many tasks hold their rows, or one has refused them. */
  async loaded(tasks: number): Promise<Part[]> {
    for (;;) {
      if (this.failure) throw this.failure;
      const parts = [...this.latest.values()].filter((part) => part.segments && !part.isLost);
      if (parts.length === tasks) return parts;
      await once(this.changes, 'change');
    }
  }

  finish(): void {
    for (const part of this.latest.values()) part.finish();
  }

  private async load(part: Part): Promise<void> {
    try {
      part.segments = (await part.call(encode({ kind: 'load' } satisfies Order))) as Segment[];
    } catch (error) {
      if (error instanceof WasmeansError) this.failure ??= error;
    }
    this.changes.emit('change');
  }
}

/**
 * Runs `useRows` on the rows of a stage's tasks. When one is lost, the others keep their rows while Spark runs it again,
 * and the fit starts over: it is deterministic, so it ends in the same result.
 */
export async function driveStage<Result>(
  stage: Stage,
  useRows: (engine: Engine) => Promise<Result>,
  report: (event: StageEvent) => void,
): Promise<Result> {
  const parts = new Parts();
  const listener = await listen(stage.address, (socket) => parts.admit(socket).catch(() => socket.destroy()));
  report({ kind: 'listening', port: listener.port });
  try {
    for (;;) {
      try {
        const engine = await RemoteEngine.begin(await parts.loaded(stage.tasks), stage);
        report({ kind: 'loaded', rows: engine.shape.rows, sparse: !!engine.sparse });
        return await useRows(engine);
      } catch (error) {
        if (!(error instanceof PartLost)) throw error;
        report({ kind: 'lost' });
      }
    }
  } finally {
    listener.close();
    parts.finish();
  }
}
