export { Printer, terminalPage } from './printer.ts';
export { pronounceable } from './wording.ts';
