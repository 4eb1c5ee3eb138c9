// What `scripts/record-release.mjs` runs on a release. Its fixture keeps a copy, so this list is free to change.

/** Every effect, on a mono recording of one second at 8 kHz. */
export const EFFECTS = {
  gain: 'gain -6',
  'gain-curve': 'gain curve 0%=100% 40%=20% 100%=70% --shape spline',
  normalize: 'normalize -3',
  'fade-in': 'fade-in --shape s-curve',
  'fade-out': 'fade-out --shape exponential',
  invert: 'invert',
  reverse: 'reverse',
  'remove-dc': 'remove-dc',
  loudnorm: 'loudnorm -12 --true-peak -6',
  compress: 'compress -24 --ratio 4 --makeup 3',
  limit: 'limit -12 --gain 2',
  'limit-true-peak': 'limit -12 --true-peak',
  lowpass: 'lowpass 1k',
  highpass: 'highpass 300 --q 2',
  bandpass: 'bandpass 300-2k',
  notch: 'notch 440 --q 5',
  peaking: 'peaking 1k 6 --q 1.5',
  lowshelf: 'lowshelf 200 -6',
  highshelf: 'highshelf 2k 4',
  'chebyshev-lowpass': 'chebyshev lowpass 1k --poles 8',
  'chebyshev-highpass': 'chebyshev highpass 500 --ripple 0',
  dehum: 'dehum 60 --harmonics 4',
  'fourier-curve': 'fourier curve 100=0 1k=-12 3k=3',
  'fourier-lowpass': 'fourier lowpass 1k --window blackman',
  'fourier-highpass': 'fourier highpass 700 --size 256',
  'fourier-bandpass': 'fourier bandpass 300 2k --overlap 8',
  'fourier-bandstop': 'fourier bandstop 400 900',
  'sweep-lowpass': 'sweep lowpass 0%=200 100%=3k',
  'sweep-highpass': 'sweep highpass 0%=100 100%=2k --softness 2',
  denoise: 'select 0.45 0.65; noise sample; select none; denoise 15',
  stretch: 'stretch 130',
  'stretch-curve': 'stretch curve 0%=80% 100%=120% --mode harmonic',
  pitch: 'pitch -3',
  varispeed: 'varispeed 125',
  pipe: 'pipe sox - -t wav - vol 0.5',
  sine: 'goto 0.5; generate sine 0.2 --freq 700',
  saw: 'goto end; generate saw 0.1 --level -12',
  pulse: 'goto start; generate pulse 0.1 --width 25%',
  noise: 'goto end; generate noise 0.2 --seed 7',
  pink: 'select 0.1 0.3; generate pink 0.25 --seed 8',
  silence: 'goto 0.3; generate silence 0.1',
  resample: 'resample 11025',
};

const ON_VOICE = {
  ...EFFECTS,
  'gain-on-selection': 'select 0.2 0.4; gain 50%; select 0.7 0.8; repeat',
  'filter-on-selection': 'select 0.2 0.4; highpass 300',
  'reverse-on-selection': 'select 0.1 0.4; reverse',
  'effect-on-effect': 'highpass 80; peaking 1k 3; compress; limit -9',
  'cut-and-paste': 'select 0.1 0.3; cut; goto 0.5; paste; select 0 0.05; copy a; goto end; select none; paste a',
  'trim-and-silence': 'select 0.1 0.9; trim; select 0.2 0.3; silence; select none; goto 0.5; insert silence 0.1',
  'ripple-off': 'ripple off; select 0.1 0.2; cut; goto 0.7; paste',
  'splice-fade': 'set splice-fade 10ms; select 0.2 0.3; delete',
  crossfade: 'select 0.2 0.3; delete; goto 0.2; crossfade 40ms --balance 1',
  'clip-fades': 'split 0.5; clip 1; clip fade-in 0.1; clip 2; clip fade-out 0.2 --shape equal-power; clip move 0.45',
  'freeze-and-thaw': 'clip fade-in 0.3; freeze; select 0.5 0.6; delete; undo; goto 0.1; thaw',
  envelope:
    'envelope add 0.1 0; envelope add 0.5 -12; envelope curve spline; select 0.7 0.8; envelope duck --ramp 50ms',
  silences: 'shorten silences --threshold -30 --min-length 100ms --padding 20ms',
  undo: 'gain -6; reverse; select 0 0.5; delete; undo 3; redo',
  mix: 'goto 0.25; import room.wav; track gain -3; track 1; track pan -0.5',
  'import-at-another-rate': 'import fast.wav',
};

/** Each is the arguments of `trimbin edit`, and a script to which an export is added. */
export const SCRIPTS = {
  ...Object.fromEntries(Object.entries(ON_VOICE).map(([name, script]) => [name, { files: ['voice.wav'], script }])),
  channels: { files: ['room.wav'], script: 'slip 5ms --channel 2; split channels; track 2; invert' },
  stereo: { files: ['room.wav'], script: 'compress -30; normalize' },
  flac: { files: ['voice.flac'], script: 'select 0.1 0.2; delete' },
  mp3: { files: ['voice.mp3'], script: 'select 0.1 0.2; delete' },
  vorbis: { files: ['voice.ogg'], script: 'select 0.1 0.2; delete' },
};

/** Calls that print JSON. */
export const JSON_CALLS = {
  info: ['info', '--json', '--stats', '--loudness', 'voice.wav'],
  peaks: ['peaks', '-q', '-i', 'room.wav', '-o', '-', '--output-format', 'json', '--split-channels'],
};
