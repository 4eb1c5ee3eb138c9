#!/usr/bin/env bash
# Installs the package as users do, outside the checkout, and checks that each copy edits, plays and exports.
# The copy from git is that of the last commit.
set -euo pipefail
source=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'kill "${server:-}" 2>/dev/null || true; rm -rf "$work"' EXIT
cd "$work"
export XDG_STATE_HOME=$work/state XDG_CACHE_HOME=$work/cache XDG_CONFIG_HOME=$work/config XDG_RUNTIME_DIR=$work
quietly() { "$@" >log 2>&1 || { cat log; exit 1; }; }

pulseaudio -n --exit-idle-time=-1 -L module-native-protocol-unix -L 'module-null-sink norewinds=1' 2>/dev/null &
server=$!
sox -D -n -r 48000 -b 16 -c 2 take.wav synth 3 sine 440 gain -6
sox -D take.wav take.flac
sox -D take.wav expected.raw trim 1 reverse

check() {
  echo "$1"
  shift
  rm -f out.wav
  quietly "$@" edit take.flac -e 'select 0 1; cut; reverse; export out.wav; select 0 0.2; play'
  sox -D out.wav -t raw - | cmp - expected.raw
  "$@" info --stats --loudness --json out.wav | grep -q '"integrated":-'
  "$@" view out.wav | grep -q 0:01
}

quietly npm pack "$source"
quietly npm install -g --prefix "$work/packed" ./trimbin-*.tgz
check 'From npm pack' packed/bin/trimbin

quietly npm install -g --install-links --prefix "$work/cloned" "git+file://$source"
check 'From a git URL' cloned/bin/trimbin

quietly npm install --prefix "$work/lts" node@24
check "On Node $(lts/node_modules/.bin/node --version)" lts/node_modules/.bin/node packed/bin/trimbin

echo 'With no libasound, ffmpeg or sox'
# The loader stops at a library that it cannot read, just as at one that is missing.
mkdir bare
: >bare/libasound.so.2
bare=(env PATH="$work/bare" LD_LIBRARY_PATH="$work/bare" "$(node -p process.execPath)" packed/bin/trimbin)
quietly "${bare[@]}" edit take.flac -e 'select 0 1; cut; reverse; export bare.wav'
cmp bare.wav out.wav
if "${bare[@]}" edit take.wav -e play >/dev/null 2>log; then exit 1; fi
[ "$(wc -l <log)" = 1 ] && grep -q 'No sound.*libasound' log || { cat log; exit 1; }
