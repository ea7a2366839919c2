import { invalidArgument } from '../../base/checks.js';
import type { Data } from '../../dataset/create.js';
import { contentsOf, Dataset } from '../../dataset/dataset.js';
import type { Profile } from '../../features/profile-types.js';
import { type EvaluateOptions, type ScoredFit, scoreModel } from '../../fit/evaluate.js';
import type { Groups } from '../../fit/groups.js';
import type { Seeds } from '../../fit/seeds.js';
import type { Sweep } from '../../fit/sweep.js';
import { FittedKMeansModel, internalsOf } from '../../model/model.js';
import { loadCharts } from './chart.js';
import { fitPage } from './fit-page.js';
import { groupsPage } from './groups-page.js';
import { type Page, renderPage } from './page.js';
import { profilePage } from './profile-page.js';
import type { ReportOrigin } from './provenance.js';
import { seedsPage, sweepPage } from './runs-page.js';
import { sampleRows } from './sample.js';
import { type FitView, viewOf } from './view.js';

/** What `kmeans`, `sweep`, `fitSeeds`, `fitGroups` or `profile` returned. */
export type ReportSubject = FittedKMeansModel | Sweep | Seeds | Groups | Profile;

export interface ReportOptions extends EvaluateOptions {
  /** The rows that were fitted or profiled. Without them, a model's report has no scores and no charts of rows. */
  data?: Data;
  /** The command that reproduces the result, to be shown on the page. */
  command?: string;
  /** @internal A model's scores, if they are at hand. */
  fit?: ScoredFit;
}

async function viewOfModel(
  model: FittedKMeansModel,
  known: ScoredFit | undefined,
  options: ReportOptions,
): Promise<FitView> {
  const { data } = options;
  const { distanceMeasure, precision, preparation } = internalsOf(model).state;
  const unscored = { ...model.summary, silhouette: null, calinskiHarabasz: null, daviesBouldin: null };
  const sample = data && (await sampleRows(model, data, options));
  const fit = known ?? (data ? await scoreModel(model, data, options) : unscored);
  return viewOf({ fit, distanceMeasure, precision, preparation, sample });
}

async function pageOf(subject: ReportSubject, options: ReportOptions): Promise<Page> {
  const { data, command } = options;
  const { provenance, droppedRows } = data instanceof Dataset ? contentsOf(data) : ({} as ReportOrigin);
  const source = { provenance, droppedRows, command };
  if (subject instanceof FittedKMeansModel) return fitPage(await viewOfModel(subject, options.fit, options), source);
  const parts = Object(subject);
  if ('correlations' in parts) return profilePage(parts, source);
  if ('groups' in parts) return groupsPage(parts, source);
  if (!(parts.model instanceof FittedKMeansModel)) {
    throw invalidArgument(
      'The subject of a report',
      subject,
      'what kmeans, sweep, fitSeeds, fitGroups or profile returned',
    );
  }
  const { model, runs } = subject as Extract<ReportSubject, { runs: unknown }>;
  const kept = runs.find(({ k, seed }) => k === model.summary.k && seed === model.summary.seed);
  const view = await viewOfModel(model, kept, options);
  return 'suggestedK' in parts ? sweepPage(parts, view, source) : seedsPage(parts, view, source);
}

/** One self-contained HTML page of at most 3 MB, which needs no network and runs no script. */
export async function renderReport(subject: ReportSubject, options: ReportOptions = {}): Promise<string> {
  await loadCharts();
  return renderPage(await pageOf(subject, options));
}
