import { messageOf, WasmeansError } from '../../base/error.js';
import type { Kernel } from '../../kernel/exports.js';
import { instantiateKernel } from '../../kernel/instantiate.js';
import { vectors } from '../../kernel/vectors.js';
import type { AnyJob, AnyTask } from '../task.js';
import { type Call, movableBuffers, type Order, type Region, type Reply } from './protocol.js';
import { runSlices } from './slices.js';

export function named<Item extends { name: string }>(items: Item[], name: string): Item {
  const item = items.find((candidate) => candidate.name === name);
  if (!item) throw new Error(`no task or job is registered as ${name}`);
  return item;
}

/** The inside of a worker: returns the function that answers each message. */
export function createServer(
  tasks: AnyTask[],
  jobs: AnyJob[],
  post: (reply: Reply, transfer: ArrayBuffer[]) => void,
): (call: Call) => Promise<void> {
  let module: WebAssembly.Module;
  const kernels = new Map<number, Kernel>();

  function kernelOf(region: Region): Kernel {
    const kernel = kernels.get(region.arena) ?? instantiateKernel(module, region.memory);
    kernels.set(region.arena, kernel);
    return kernel;
  }

  function carryOut(order: Order): unknown {
    if (order.kind === 'pass') return runSlices(named(tasks, order.pass.task), order.pass, order.thread, kernelOf);
    if (order.kind === 'job') return named(jobs, order.job).run(order.request as never);
    module = order.module;
    vectors.wide = order.wide;
    return undefined;
  }

  return async ({ id, order }) => {
    try {
      const result = await carryOut(order);
      post({ id, result }, movableBuffers(result));
    } catch (error) {
      const { code, detail: message } =
        error instanceof WasmeansError
          ? error
          : new WasmeansError('WORKER_FAILED', `A worker thread failed: ${messageOf(error)}.`);
      post({ id, error: { code, message } }, []);
    }
  };
}
