export { asFlag } from '../base/shell.js';
