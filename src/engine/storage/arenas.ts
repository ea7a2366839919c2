import { Arena } from '../../kernel/arena.js';
import { ensureFreeMemory, host, NEGLIGIBLE_BYTES } from '../host.js';
import { stopIdleWorkers } from '../threads/pool.js';
import { tuning } from '../tuning.js';

/** A memory never shrinks, so empty ones are kept for the next fit, and let go after this long without one. */
const IDLE_MS = 10_000;

/** For each memory, the bytes of rows that it has been given. */
const loads = new Map<Arena, number>();
let lastReturn = 0;
let isTrimDue = false;

/** The first memory with room for `bytes` more of rows. */
export function claimArena(bytes: number): Arena {
  for (const [arena, load] of loads) {
    if (load > 0 && load + bytes > tuning.arenaRowBytes) continue;
    loads.set(arena, load + bytes);
    return arena;
  }
  const arena = new Arena();
  loads.set(arena, bytes);
  return arena;
}

export function totalLoad(): number {
  return [...loads.values()].reduce((total, load) => total + load, 0);
}

export function returnArena(arena: Arena, bytes: number): void {
  loads.set(arena, (loads.get(arena) ?? bytes) - bytes);
  lastReturn = performance.now();
  if (!isTrimDue) host().later(trim, IDLE_MS);
  isTrimDue = true;
}

function trim(): void {
  const wait = lastReturn + IDLE_MS - performance.now();
  isTrimDue = wait > 0;
  if (isTrimDue) {
    host().later(trim, wait);
    return;
  }
  const unused = [...loads].filter(([arena, load]) => load === 0 && arena.isEmpty);
  for (const [arena] of unused) loads.delete(arena);
  if (unused.length > 0) stopIdleWorkers();
}

/** Refuses an allocation that neither reused memory nor the system can supply. */
export function ensureRoom(bytes: number, purpose: string): void {
  if (bytes < NEGLIGIBLE_BYTES) return;
  ensureFreeMemory(bytes - [...loads.keys()].reduce((total, arena) => total + arena.spareBytes, 0), purpose);
}
