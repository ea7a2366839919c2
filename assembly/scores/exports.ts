export { undoLogs } from './exponential';
export { sumDistances } from './pairs';
