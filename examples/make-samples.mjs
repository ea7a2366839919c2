// Writes the invented files of docs/customer-segments.md and docs/topics.md into the current folder.
import { writeFileSync } from 'node:fs';
import { Random } from '../bench/data/random.mjs';

const random = new Random(1);
const pick = (items) => items[random.below(items.length)];
const around = (typical, spread) => typical * Math.exp(spread * random.normal());

/** `upTo` is the share of all customers that are of this kind or an earlier one. */
const SHOPPERS = [
  { upTo: 0.5, days: 45, orders: 3, basket: 30, members: 0.2 },
  { upTo: 0.8, days: 280, orders: 2, basket: 20, members: 0.05 },
  { upTo: 1, days: 12, orders: 24, basket: 60, members: 0.85 },
];

function shoppers(count) {
  const rows = Array.from({ length: count }, (_, index) => {
    const draw = random.uniform();
    const kind = SHOPPERS.find(({ upTo }) => draw < upTo);
    const orders = Math.ceil(around(kind.orders, 0.4));
    const plan = random.uniform() < kind.members ? 'member' : 'guest';
    const spend = (orders * around(kind.basket, 0.4)).toFixed(2);
    return [`C${10_001 + index}`, plan, Math.round(around(kind.days, 0.2)), orders, spend];
  });
  return ['customer_id,plan,days_since_order,orders,spend', ...rows];
}

const TOPICS = [
  ['refund', 'invoice', 'payment', 'card', 'charge', 'receipt'],
  ['parcel', 'courier', 'delivery', 'address', 'tracking', 'depot'],
  ['password', 'login', 'account', 'reset', 'email', 'code'],
];
const OPENINGS = ['A question about my', 'Please help with the', 'Something is wrong with my', 'Still waiting on the'];

/** Each vector is its topic's direction plus noise, as a language model's would roughly be. */
function tickets(count, dimensions) {
  const directions = TOPICS.map(() => Array.from({ length: dimensions }, () => random.normal()));
  return Array.from({ length: count }, (_, index) => {
    const topic = pick([0, 0, 0, 1, 1, 2]);
    const [first, second, third] = [0, 1, 2].map(() => pick(TOPICS[topic]));
    const embedding = directions[topic].map((value) => Number((value + 1.2 * random.normal()).toFixed(3)));
    const text = `${pick(OPENINGS)} ${first}, the ${second} and the ${third}`;
    return JSON.stringify({ id: `T${index + 1}`, text, embedding });
  });
}

const write = (path, lines) => writeFileSync(path, `${lines.join('\n')}\n`);
write('shoppers.csv', shoppers(2000));
write('new-shoppers.csv', shoppers(20));
write('tickets.jsonl', tickets(600, 64));
