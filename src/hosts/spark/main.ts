import { fitClusters } from '../../cluster/fit.js';
import { type ClusterOptions, resolveSettings } from '../../cluster/options.js';
import { refuseLimits } from '../../cluster/sizes/limits.js';
import { useHost } from '../../engine/host.js';
import { nodeHost } from '../node/host.js';
import { enableWideVectors } from '../node/wide-vectors.js';
import { driveStage, type Stage } from './driver.js';
import { type ExecutorTask, serveDriver } from './executor.js';
import { loadSegments } from './load.js';
import { failureOf } from './messages.js';
import { exitWithParent, openInput } from './pipe.js';

const role = process.argv[2];
const descriptor = Number(process.argv[3]);
const input = openInput(descriptor);

function report(event: { kind: string; [field: string]: unknown }): void {
  process.stdout.write(`${JSON.stringify(event)}\n`);
}

async function runDriver(): Promise<void> {
  const { options, ...stage } = input.header<Stage & { options: Omit<ClusterOptions, 'seed'> & { seed: string } }>();
  exitWithParent(descriptor);
  const settings = resolveSettings({ ...options, seed: BigInt(options.seed) });
  refuseLimits(settings, "Spark's engine; fit on one machine instead");
  const fit = await driveStage(
    stage,
    (engine) => fitClusters(engine, settings, { onProgress: (progress) => report({ kind: 'progress', ...progress }) }),
    report,
  );
  const { buffer, byteOffset, byteLength } = fit.clusterCenters;
  report({
    kind: 'result',
    clusterCenters: Buffer.from(buffer, byteOffset, byteLength).toString('base64'),
    clusterSizes: fit.moments.sizes,
    trainingCost: fit.trainingCost,
    numIter: fit.costHistory.length,
    warnings: fit.warnings,
  });
}

async function runExecutor(): Promise<void> {
  const assignment = input.header<ExecutorTask>();
  await serveDriver(assignment, () => {
    const loaded = loadSegments(input, assignment);
    exitWithParent(descriptor);
    return loaded;
  });
  process.exit(0);
}

process.title = `wasmeans-${role}`;
enableWideVectors();
useHost(nodeHost);
(role === 'driver' ? runDriver() : runExecutor()).catch((error) => report({ kind: 'failure', ...failureOf(error) }));
