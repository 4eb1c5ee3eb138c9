export { output } from './settings.ts';
export { diskWords, levelWords, lossWords } from './take-words.ts';
