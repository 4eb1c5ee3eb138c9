import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/audio.ts';
import { run } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';
import { expectRefusal, markersOf, programme, RATE } from './programme.ts';

function textFile(content) {
  const path = join(scratchFolder(), 'labels.txt');
  writeFileSync(path, content);
  return path;
}

describe('markers', () => {
  it('are points, or ranges where there is a selection that is not marked yet', async () => {
    const { editor, say } = await programme(6);
    await say('goto 1; marker add; select 2 3; marker add The verse; goto 5; marker add');
    expect(markersOf(editor)).toEqual(['Marker 1 1', 'The verse 2-3', 'Marker 3 5']);
  });

  it('are visited in turn, even on one frame, and renamed, moved and deleted there or by name', async () => {
    const { editor, say } = await programme(6);
    await say('goto 1; marker add one; marker add two; goto 4; marker add three; goto 0');
    expect(await say('marker next')).toBe('one, 0:01.000, marker 1 of 3');
    await say('marker next; marker rename second; marker move 2 3; marker delete ONE');
    expect(markersOf(editor)).toEqual(['second 2-3', 'three 4']);
    await expectRefusal(editor, 'goto 5; marker delete', 'No marker at 0:05.000');
    await expectRefusal(editor, 'marker next', 'No later marker');
  });

  it.each([
    ['goto 0.5; marker select', [0, 1]],
    ['goto 1.5; marker select', [1, 2]],
    ['goto 2.5; marker select', [2, 3]],
    ['goto 3.5; marker select', [3, 4]],
    ['marker select 3', [4, 6]],
    ['marker select three one', [1, 4]],
  ])('select by %s', async (line, seconds) => {
    const { editor, say } = await programme(6);
    await say(`goto 1; marker add one; goto 4; marker add three; select 2 3; marker add two; ${line}`);
    expect([editor.range.from / RATE, editor.range.to / RATE]).toEqual(seconds);
  });

  it('are listed by a filter, and a row goes to its marker', async () => {
    const { editor, say } = await programme(6);
    const { words, list } = await run(
      editor,
      'goto 1; marker add Song; goto 2; marker add Talk; goto 0; marker list talk',
    );
    expect([words, list.rows[0].text]).toEqual(['1 of 2 markers', '2\t0:02.000\tTalk']);
    await say(list.rows[0].run);
    expect(editor.place.cursor).toBe(2 * RATE);
  });

  it('go to the take while one is being recorded', async () => {
    const { editor, say } = await programme(1);
    editor.take = { head: 0, addMarker: (name) => `Took ${name}` };
    expect([await say('marker add cough'), markersOf(editor)]).toEqual(['Took cough', []]);
  });
});

describe('a label file', () => {
  const clean = '1.500000\t1.500000\tCafé, live\n2.000000\t3.250000\tVerse 2\n';

  it.each([
    ['as Audacity saves it', clean],
    ['with frequencies', clean.replaceAll('\n', '\n\\\t100.0\t-1.000000\n')],
    ['with a mark, CRLF and blank lines', `\ufeff\r\n${clean.replaceAll('\n', '\r\n\t\t\r\n')}`],
    ['with CR alone', clean.replaceAll('\n', '\r')],
    ['in UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['in Windows-1252', Buffer.from(clean, 'latin1')],
    ['with Unicode line separators and a closing Ctrl+Z', `${clean.replaceAll('\n', '\u2028')}\x1a`],
    ['with full-width digits', clean.replace('1.5', '１．５')],
    ['with decimal commas', clean.replaceAll('.', ',')],
    ['with spaces for tabs', clean.replaceAll('\t', '   ')],
    ['typed with clock times', '0:01.5 Café, live\n0:02 0:03.25 Verse 2'],
    ['in the oldest form', '1.5\tCafé, live\n2\t3.25\tVerse 2'],
    ['from a spreadsheet, with commas', 'Start,End,Name\n1.5,1.5,"Café, live"\n2,3.25,Verse 2\n'],
    ['from a spreadsheet, with semicolons', '1,5;;Café, live;\n2;3,25;Verse 2;\n'],
  ])('is read %s', async (_, content) => {
    const { editor, say } = await programme(4);
    await say(`marker import ${textFile(content)}`);
    expect(markersOf(editor)).toEqual(['Café, live 1.5', 'Verse 2 2-3.25']);
  });

  it.each([
    ['1\t2\ta\n\n3\t2\tb', 'line 3: the end, 2, is before the start'],
    ['1\t2\ta\nsoon\t2\tb', 'line 2: soon is not a time'],
    ['1\tlater\ta', 'line 1: later is not a time'],
    ['#REF!\t2\ta', 'line 1: #REF! is not a time'],
    ['\t2\ta', 'line 1: the start is missing'],
    ['-1\t2\ta', 'line 1: -1 is before the start'],
    ['0.5\t0.5\ta\n1,234\t1,234\tb', 'line 2: 1,234 is ambiguous'],
    ['1,5,2,5,a', 'line 1: its commas may part columns'],
    ['0:00 Intro\n0:01 2 become 1', 'line 2: 2 may be the end or part of the name'],
    ['1e99\t1e99\ta', 'line 1: that is later than any project'],
    ['\n\n', 'no labels'],
  ])('%j is refused whole', async (content, reason) => {
    await expectRefusal((await programme(4)).editor, `marker import ${textFile(content)}`, reason);
  });

  it('is refused where UTF-8 is mixed with another encoding, but not where Windows-1252 looks like it', async () => {
    const { editor, say } = await programme(4);
    const mixed = Buffer.concat([Buffer.from('1\t1\tZoë\n'), Buffer.from('2\t2\tCafé\n', 'latin1')]);
    await expectRefusal(editor, `marker import ${textFile(mixed)}`, 'line 2: it mixes UTF-8');
    await say(`marker import ${textFile(Buffer.from('1\t1\t\x84Gru\xdf\x93', 'latin1'))}`);
    expect(markersOf(editor)).toEqual(['„Gruß“ 1']);
  });

  it('comes out as it went in, adds nothing a second time, and is replaced only by force', async () => {
    const { editor, say } = await programme(4);
    const path = textFile(clean);
    expect(await say(`marker import ${path}; marker import ${path}`)).toBe('Imported 0 markers, 2 there already');
    await expectRefusal(editor, `marker export ${path}`, '--force');
    writeFileSync(path, '');
    await say(`marker export ${path} --force`);
    expect(readFileSync(path, 'utf8')).toBe(clean);
    await expectRefusal(
      editor,
      `marker export ${editor.work.sources[0].path} --format labels --force`,
      'it is a recording',
    );
  });
});

describe('markers for other programs', () => {
  const marking =
    'goto 0.5; marker add "a=\\"b\\"; #1\\\\"; select 2 3; marker add Café; select none; goto 62.2; marker add End';

  it('make a CUE sheet, with gaps where no part is', async () => {
    const path = join(scratchFolder(), 'show.cue');
    await (await programme(70)).say(`${marking}; marker export ${path}`);
    expect(readFileSync(path, 'utf8').split(/\r\n */)).toEqual([
      'FILE "show.wav" WAVE',
      ...['TRACK 01 AUDIO', `TITLE "a='b'; #1\\"`, 'INDEX 00 00:00:00', 'INDEX 01 00:00:37'],
      ...['TRACK 02 AUDIO', 'TITLE "Café"', 'INDEX 01 00:02:00'],
      ...['TRACK 03 AUDIO', 'TITLE "End"', 'INDEX 00 00:03:00', 'INDEX 01 01:02:15', ''],
    ]);
  });

  it.skipIf(lacks('ffprobe'))('make chapters that ffmpeg reads', async () => {
    const path = join(scratchFolder(), 'show.ffmeta');
    await (await programme(70)).say(`${marking}; marker export ${path}`);
    const { chapters } = JSON.parse(output('ffprobe', '-v', 'error', '-show_chapters', '-of', 'json', path));
    expect(
      chapters.map(({ start_time, end_time, tags }) => [Number(start_time), Number(end_time), tags.title.trim()]),
    ).toEqual([
      [0.5, 2, 'a="b"; #1\\'],
      [2, 3, 'Café'],
      [62.2, 70, 'End'],
    ]);
  });
});

it('a whole chapter takes its marker along, and a part of one leaves it', async () => {
  const { editor, say } = await programme(9);
  await say('goto 3; marker add two; goto 6; marker add three; select 3 4; delete');
  expect(markersOf(editor)).toEqual(['two 3', 'three 5']);
  await say('select 3 5; cut; goto end; paste');
  expect(markersOf(editor)).toEqual(['three 3', 'two 6']);
});
