import { rowsByCode } from '../../base/buckets.js';
import { invalidArgument } from '../../base/checks.js';
import { largest } from '../../base/lists.js';
import { silently } from '../../base/run-options.js';
import type { Data } from '../../dataset/create.js';
import { contentsOf, Dataset } from '../../dataset/dataset.js';
import { selectRows } from '../../dataset/select.js';
import type { Profile } from '../../features/profile-types.js';
import { type DescribedFit, type EvaluateOptions, scoreModel } from '../../fit/evaluate.js';
import type { Groups } from '../../fit/groups.js';
import type { Seeds } from '../../fit/seeds.js';
import type { Sweep } from '../../fit/sweep.js';
import { FittedKMeansModel, internalsOf } from '../../model/model.js';
import { loadCharts } from './chart.js';
import { ascending } from './cluster-list.js';
import { fitPage } from './fit-page.js';
import type { GroupView } from './groups-page.js';
import { groupsPage } from './groups-page.js';
import { type Page, renderPage } from './page.js';
import { profilePage } from './profile-page.js';
import type { ReportOrigin } from './provenance.js';
import { seedsPage, sweepPage } from './runs-page.js';
import type { Sample } from './sample.js';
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
  fit?: DescribedFit;
}

/** A group's section takes about 60 KB, and more with many clusters. */
const MAX_GROUP_SECTIONS = 12;
const MAX_GROUP_CARDS = 300;

function viewWith(model: FittedKMeansModel, scored?: DescribedFit, sample?: Sample): FitView {
  const { distanceMeasure, precision, preparation } = internalsOf(model).state;
  const fit = scored ?? { ...model.summary, silhouette: null, calinskiHarabasz: null, daviesBouldin: null };
  return viewOf({ fit, description: scored, distanceMeasure, precision, preparation, sample });
}

async function viewOfModel(
  model: FittedKMeansModel,
  known: DescribedFit | undefined,
  options: ReportOptions,
): Promise<FitView> {
  const { data } = options;
  const sample = data && (await sampleRows(model, data, options));
  return viewWith(model, known ?? (data && (await scoreModel(model, data, options))), sample);
}

/** The largest groups. Their rows can be drawn only from a `Dataset` that was read with its groups. */
async function viewsOfGroups({ groups, models }: Groups, options: ReportOptions): Promise<GroupView[]> {
  const count = Math.min(MAX_GROUP_SECTIONS, Math.ceil(MAX_GROUP_CARDS / groups[0].k));
  const chosen = ascending(
    largest(
      groups.map(({ rows }) => rows),
      count,
    ),
  ).map((index) => groups[index]);
  const contents = options.data instanceof Dataset ? contentsOf(options.data) : undefined;
  const members = contents?.group && rowsByCode(contents.group.codes, contents.group.values.length);
  const views: GroupView[] = [];
  for (const fit of chosen) {
    const model = models.get(fit.group) as FittedKMeansModel;
    const rows = members?.[contents?.group?.values.indexOf(fit.group) ?? -1];
    const data = contents && rows && new Dataset(await selectRows(contents, rows, options));
    const sample = data && (await sampleRows(model, data, silently(options), 1 / 4).finally(() => data.dispose()));
    views.push({ group: fit.group, view: viewWith(model, fit, sample) });
  }
  return views;
}

async function pageOf(subject: ReportSubject, options: ReportOptions): Promise<Page> {
  const { data, command } = options;
  const { provenance, droppedRows } = data instanceof Dataset ? contentsOf(data) : ({} as ReportOrigin);
  const source = { provenance, droppedRows, command };
  if (subject instanceof FittedKMeansModel) return fitPage(await viewOfModel(subject, options.fit, options), source);
  const parts = Object(subject);
  if ('correlations' in parts) return profilePage(parts, source);
  if ('groups' in parts) return groupsPage(parts, await viewsOfGroups(parts, options), source);
  if (!(parts.model instanceof FittedKMeansModel)) {
    throw invalidArgument(
      'The subject of a report',
      subject,
      'what kmeans, sweep, fitSeeds, fitGroups or profile returned',
    );
  }
  const { model, runs } = subject as Extract<ReportSubject, { runs: unknown }>;
  const kept = runs.find(({ k, seed }) => k === model.summary.k && seed === model.summary.seed);
  // An exploration's own fit has the captions of its rows.
  const view = await viewOfModel(model, options.fit ?? parts.fit ?? kept, options);
  return 'suggestedK' in parts ? sweepPage(parts, view, source) : seedsPage(parts, view, source);
}

/** One self-contained HTML page of at most 3 MB, which needs no network and runs no script. */
export async function renderReport(subject: ReportSubject, options: ReportOptions = {}): Promise<string> {
  await loadCharts();
  return renderPage(await pageOf(subject, options));
}
