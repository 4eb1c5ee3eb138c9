let segmenter: Intl.Segmenter | undefined;

/** What a reader takes for single characters: a letter with its accents is one. */
export function graphemesOf(text: string): string[] {
  if (/^[ -\u02ff\u2026\u2190-\u28ff]*$/.test(text)) return text.split('');
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}
