export { History, type Keeper } from './history.ts';
