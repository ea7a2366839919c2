// What a page opens with: the finding in plain words, and the notices that bear on it.

import { listSome } from '../../base/columns.js';
import { extent } from '../../base/lists.js';
import { plural } from '../../base/text.js';
import type { Description } from '../../describe/types.js';
import { clusterTitle, describeGaps, stabilityInWords } from '../../describe/verdicts.js';
import { clip, html, type Markup } from './markup.js';
import { folded } from './page.js';

const MAX_OPEN_NOTICES = 5;
const MAX_NOTICES = 60;

function describeStability(description: Description): string[] {
  const { stability } = description;
  if (!stability) return [];
  const shaky = stability.flatMap((index, cluster) => (index < 0.6 ? [clusterTitle(description, cluster)] : []));
  if (shaky.length > 0) {
    return [
      `When the rows are resampled, ${shaky.length > 1 ? 'clusters' : 'cluster'} ${listSome(shaky)} did not come back, and should not be trusted.`,
    ];
  }
  return [
    `When the rows are resampled, every cluster comes back; the weakest is ${stabilityInWords(extent(stability)[0])}.`,
  ];
}

/** The first sentence is the answer. */
export function answerOf(description: Description): string[] {
  if (description.clusters.length < 2) return ['All the rows are in one cluster.'];
  const explained = `Knowing a row's cluster accounts for ${Math.round(100 * description.explainedVariance)}% of the differences between rows.`;
  return [...describeGaps(description), explained, ...describeStability(description)];
}

/** Warnings come after the notices of reading and preparing, so the last are the ones to show. */
export function noticesBox(notices: readonly string[]): Markup | false {
  const list = (shown: readonly string[]): Markup =>
    html`<ul>${shown.map((notice) => html`<li>${clip(notice, 1000)}</li>`)}</ul>`;
  const earlier = notices.slice(0, -MAX_OPEN_NOTICES);
  const more = earlier.length > 0 && folded(plural(earlier.length, 'more notice'), list(earlier.slice(0, MAX_NOTICES)));
  return (
    notices.length > 0 &&
    html`<aside class="notices"><b>Worth knowing</b>${list(notices.slice(-MAX_OPEN_NOTICES))}${more}</aside>`
  );
}
