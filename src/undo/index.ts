export { History, type Retainer } from './history.ts';
