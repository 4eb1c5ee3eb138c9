export { type Destination, type Order, render } from './render.ts';
export type { Recipe } from './stream.ts';
