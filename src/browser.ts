// First, so that the kernel's text does not part the worker's code from its twin here, which gzip can then share.
import './kernel/module.js';
import { useHost } from './engine/host.js';
import { browserHost } from './hosts/browser/host.js';

useHost(browserHost);

export type { ColumnList } from './base/columns.js';
export { type ErrorCode, WasmeansError } from './base/error.js';
export type { Seed } from './base/random.js';
export type { DistanceMeasure, Matrix, MissingPolicy, Precision, Progress, Role, RunOptions } from './base/types.js';
export type { ClusterOptions, InitMode, StopReason, StopRule } from './cluster/options.js';
export type { Rows } from './dataset/arrays.js';
export type { Data } from './dataset/create.js';
export type { Dataset } from './dataset/dataset.js';
export type { DatasetOptions } from './dataset/options.js';
export { type DescribeOptions, describe } from './describe/describe.js';
export type { Description } from './describe/types.js';
export { createDataset } from './features/create.js';
export type { PrepareOptions, Scale } from './features/options.js';
export { prepare } from './features/prepare.js';
export type { Advice, ColumnProfile, Histogram, Profile } from './features/profile-types.js';
export { type DescribedFit, type EvaluateOptions, type Evaluation, evaluate, type ScoredFit } from './fit/evaluate.js';
export { type Exploration, exploreData as explore } from './fit/explore.js';
export { kmeans } from './fit/kmeans.js';
export type { KMeansOptions } from './fit/options.js';
export { profileData as profile } from './fit/profile.js';
export { fitSeeds, type Seeds, type SeedsOptions } from './fit/seeds.js';
export { type Sweep, type SweepOptions, sweep } from './fit/sweep.js';
export type { ApplyOptions } from './model/apply.js';
export { type FittedKMeansModel, KMeansModel } from './model/model.js';
export type { Nearest } from './model/nearest.js';
export type { Summary } from './model/summary.js';
export { type ReportOptions, type ReportSubject, renderReport } from './report/html/index.js';
