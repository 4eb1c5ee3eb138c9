export { DeviceClock } from './device-clock.ts';
export { listDevices } from './devices/list.ts';
export { NO_DEVICE } from './devices/names.ts';
export { SoundCard } from './devices/sound-card.ts';
export { IoServer } from './io/io-server.ts';
export { ReadStream } from './io/read-stream.ts';
export { RequestPool } from './io/request-pool.ts';
export { WriteStream } from './io/write-stream.ts';
export { type ChannelLevel, LevelMeter } from './levels.ts';
export type { Layout } from './output.ts';
export { BEEP_SECONDS, type Beep } from './play/beeper.ts';
export { type PlaybackStatus, Player } from './play/player.ts';
export type { Cue } from './play/projects-in-play.ts';
export { Transport } from './play/transport.ts';
export { Capture, STANDARD_INPUT } from './record/capture.ts';
export { finishKilledTake } from './record/killed-take.ts';
export { Recorder } from './record/recorder.ts';
export { TAKE_HEADER_BYTES, TakeFile } from './record/take-file.ts';
export { newTakeSocket, TakeLink } from './record/take-link.ts';
export {
  listedNotes,
  NOTE_SUFFIX,
  notesFolder,
  notesIn,
  type Placing,
  readNote,
  type TakeOrder,
  type TakePlan,
  type TakeState,
  unlistTake,
} from './record/take-state-file.ts';
export type { Station } from './remote/broadcast.ts';
export { LinkPlayer } from './remote/link-player.ts';
export { type Coding, opusCoding, SoundEncoder } from './remote/link-sound.ts';
export { isRecall, type Packet, packetsOf } from './remote/packet.ts';
export { playStream, type StreamPlaying } from './remote/play-stream.ts';
export { relay } from './remote/relay.ts';
export { callStation, findStations, newStationPath } from './remote/stations.ts';
export { liveHead, type StreamShape } from './remote/wav-stream.ts';
