// Which system this is. Both are asked at each call, so that a test can follow another system's path.

export function onWindows(): boolean {
  return process.platform === 'win32';
}

export function onMacOs(): boolean {
  return process.platform === 'darwin';
}
