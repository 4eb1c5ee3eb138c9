export { bytesText } from '../system/index.ts';
export { Announcer, levelTone, peakLevel, peakWatcher } from './announcer.ts';
export { chosenClips, clipsWords, clipWords, commitClips, currentClip, findClip, goToClip } from './current-clip.ts';
export { Editor } from './editor.ts';
export type { Subject } from './effects/apply.ts';
export { applyRecipe, readyToRetime, subjectsOf, withClips } from './effects/apply.ts';
export { type Applied, during, type EffectContext, paced } from './effects/context.ts';
export type { ChannelPicker, Design } from './effects/design.ts';
export { applyDesign, recipeForTrack } from './effects/design.ts';
export { runExternalProgram, withExchangeFolder } from './effects/external-program.ts';
export { levelFollowerOf, mixOf, summaryOf } from './effects/measuring.ts';
export { isQuickToCheck, oversAtOnce, warnOfOversLater } from './effects/overs.ts';
export { type BoundEffect, contextOf, Previews, previewLength } from './effects/previews.ts';
export { destinationOf, renderTrack } from './effects/rendering.ts';
export { isLongLead, storedIfSlow } from './effects/slow-audio.ts';
export { applyStored, layoutsOf, refill } from './effects/storing.ts';
export { FileWarnings } from './file-warnings.ts';
export { catchUp } from './growing/catching-up.ts';
export { finishDecoding } from './growing/decoding.ts';
export { Following } from './growing/following.ts';
export { Busy, Job } from './job.ts';
export { announce } from './landmarks.ts';
export type { Meters } from './live.ts';
export type { Data, FrontEndRequest, List, Outcome, Plot, Row } from './outcome.ts';
export { between, MODES, type Mode, type Place, rangeOf, restoredPlace, type Selection } from './place.ts';
export { savePlainCopy } from './plain-copy.ts';
export { PlayModes } from './play-modes.ts';
export * as preferences from './preferences.ts';
export { InputMonitor } from './recording/input-monitor.ts';
export { TakeControl } from './recording/take-control.ts';
export { diskWords, levelWords, lossWords } from './recording/take-words.ts';
export { cacheDisk, cacheMemory } from './scanning.ts';
export type { Setting } from './settings.ts';
export { input, inputDevice, latency, output } from './sound-settings.ts';
export { Spectra } from './spectra.ts';
export { type SpectrogramScale, spectrogramScaleOf } from './spectrogram-scale.ts';
export { STEP_SIZES, stepFrames, stepped, stepSize } from './step.ts';
export { rangeOrTracks, ripple, spliceFade, targetOf } from './target.ts';
export { stageTextFile, writeTextFile } from './text-export.ts';
export { rowOf, TrackSelection } from './track-selection.ts';
export { cleanRange, editsByWords, joinFrames, rangeToCut, rangeToPaste, wordFade } from './transcript/cutting.ts';
export { findRecogniser, recogniser, recogniserLanguage, recogniserModel } from './transcript/recognisers.ts';
export { recognise } from './transcript/recognising.ts';
export { type Band, band } from './values/band.ts';
export {
  levelBetween,
  nextPreferred,
  oneOf,
  percentBetween,
  percentText,
  secondsBetween,
  startingAt,
  steppedFrequency,
} from './values/quantities.ts';
export { duration, offset, parseOffset, parseTime, time } from './values/times.ts';
export {
  type CurveAxes,
  choice,
  frequency,
  hertz,
  integer,
  level,
  number,
  onOff,
  path,
  plain,
  quantity,
  stepping,
  text,
  type ValueContext,
  type ValueType,
} from './values/values.ts';
export {
  columnOf,
  FIRST_VIEW,
  fittingZoom,
  frameOfColumn,
  placing,
  type View,
  type Window,
  zoomLadder,
} from './view.ts';
export { channelsText, clockText, count, hertzText, Words } from './words.ts';
export { workFolder } from './work-folder.ts';
