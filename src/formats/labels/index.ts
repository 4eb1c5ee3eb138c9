export { MARKER_FORMATS, type MarkerFormat, markerFormatOf, readMarkers } from './marker-formats.ts';
export { type Cue, isSubtitles, type ReadCue, readSubtitles, srtText, vttText } from './subtitles.ts';
