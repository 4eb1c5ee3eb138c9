export { type RoomTone, roomToneIn, roomToneOf, roomWindowSize } from './room-tone.ts';
