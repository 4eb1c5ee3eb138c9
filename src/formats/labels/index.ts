export { readLabels } from './read.ts';
export { chaptersText, cueSheetText, labelsText } from './write.ts';
