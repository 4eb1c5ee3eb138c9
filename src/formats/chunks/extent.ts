// How many bytes of audio a file really has, whatever its header says.
import type { HeaderInput } from '../header-input.ts';
import type { Chain, Chunk } from './chain.ts';
import { trailerStart } from './trailer.ts';

/** Writers that do not know the size put down one of these, or a little less to make it whole frames. */
const PLACEHOLDERS = [0x7f000000, 2 ** 31, 2 ** 32];
const PLACEHOLDER_SLACK_BYTES = 2 ** 16;
/** Up to this many zero bytes after the audio are taken as a writer's rounding to a sector. */
const SECTOR_BYTES = 4096;

function isPlaceholder(sizeBytes: number): boolean {
  if (sizeBytes === 0 || sizeBytes > Number.MAX_SAFE_INTEGER) return true;
  return PLACEHOLDERS.some((placeholder) => Math.abs(placeholder - sizeBytes) <= PLACEHOLDER_SLACK_BYTES);
}

/**
 * How many bytes of audio a data chunk really holds. Its declared size stands if something sensible follows it.
 * In a `growing` file a size that is behind is no fault, and everything after it is audio too.
 */
export function audioBytes({ reader, findings, growing, toEnd }: HeaderInput, chain: Chain, data: Chunk): number {
  const { offsetBytes, sizeBytes: declared } = data;
  const present = reader.sizeBytes - offsetBytes;
  if (isPlaceholder(declared) ? chain.isLastBeforeTrailer(data) : chain.closes(data)) return declared;
  const toTheEnd = (): number => trailerStart(chain, offsetBytes, growing) - offsetBytes;
  if (growing) return toTheEnd();

  for (let sizeBytes = declared + 2 ** 32; sizeBytes <= present; sizeBytes += 2 ** 32) {
    if (isPlaceholder(declared) || !chain.closes({ offsetBytes, sizeBytes })) continue;
    findings.warn('its data size has wrapped past 4 GiB; assumed that all of the audio is there');
    return sizeBytes;
  }
  if (isPlaceholder(declared) || (present >= 2 ** 32 && declared < 2 ** 32) || present - declared >= 2 ** 32) {
    const fault = present >= 2 ** 32 ? 'is too small for audio past 4 GiB' : 'was never filled in';
    findings.warn(`its data size ${fault}; assumed that the audio runs to the end of the file`);
    return toTheEnd();
  }
  if (declared > present) {
    const sizeBytes = toTheEnd();
    findings.warn(`it is cut short: ${sizeBytes} of its ${declared} bytes of audio are there`);
    return sizeBytes;
  }
  if (chain.afterNameless(chain.after(data)) !== undefined) return declared;
  const strayBytes = present - declared;
  if (toEnd) {
    findings.warn(`its data size is ${strayBytes} bytes short of the end of the file; assumed that they are audio`);
    return toTheEnd();
  }
  const rounding = strayBytes <= SECTOR_BYTES && !reader.bytes(offsetBytes + declared, strayBytes).some(Boolean);
  if (strayBytes >= chain.dialect.headBytes && !rounding) {
    findings.warn(
      `${strayBytes} bytes after its audio belong to no chunk; assumed that they are not audio (trimbin repair --to-end keeps them)`,
    );
  }
  return declared;
}
