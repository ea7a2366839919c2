// The kernel for sparse rows: a module of its own, which works in the same memories as the dense kernel.
export { loadCenters, measure } from './centers';
export { relabel, sweep } from './hartigan';
export { assign, secondNearest, trials } from './nearest';
export { measureNorms, normalize } from './rows';
export { moveRows } from './sums';
