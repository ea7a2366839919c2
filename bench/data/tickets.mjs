import { writeFileSync } from 'node:fs';
import { cachedFile } from './cache.mjs';
import { Random } from './random.mjs';

const WORDS = 60_000;
const TOPICS = 30;
const TOPIC_WORDS = 1500;
/** The share of a text's words that come from its topic. */
const ON_TOPIC = 0.25;

/** Common words are short, as in a real language. */
function spell(rank) {
  let word = '';
  for (let rest = rank + 1; rest > 0; rest = Math.floor(rest / 70))
    word += 'bcdfghklmnprst'[rest % 14] + 'aeiou'[Math.floor(rest / 14) % 5];
  return rank > 300 ? word + ['n', 'ing', 'ed', 'tion'][rank % 4] : word;
}

/** A CSV file of invented texts, about 120 words each, whose words follow Zipf's law overall and within a topic. */
export function ticketsFile(rows) {
  return cachedFile(`tickets-${rows}.csv`, (path) => {
    const random = new Random(1);
    const words = Array.from({ length: WORDS }, (_, rank) => spell(rank));
    const zipf = (count) => Math.floor((count + 1) ** random.uniform()) - 1;
    const topicWord = () => words[200 + random.below(WORDS - 200)];
    const topics = Array.from({ length: TOPICS }, () => Array.from({ length: TOPIC_WORDS }, topicWord));
    const lines = Array.from({ length: rows }, (_, row) => {
      const topic = random.below(TOPICS);
      const text = Array.from({ length: Math.ceil(100 * Math.exp(0.6 * random.normal())) }, () => {
        const word = random.uniform() < ON_TOPIC ? topics[topic][zipf(TOPIC_WORDS)] : words[zipf(WORDS)];
        return word + (['.', ','][random.below(20)] ?? '');
      });
      return `${row},"${text.join(' ')}"\n`;
    });
    writeFileSync(path, `id,body\n${lines.join('')}`);
  });
}
