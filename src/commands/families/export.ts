import { extname } from 'node:path';
import { SAMPLE_FORMATS } from '../../formats/index.ts';
import type { ExportReport, ExportRequest } from '../../project/export/index.ts';
import { Failure, runTask, StagedFile } from '../../system/index.ts';
import { command, type Family, flag, option, required } from '../command.ts';
import { choice, path } from '../values.ts';
import { count } from '../words.ts';

export const exporting: Family = {
  name: 'Export',
  commands: [
    command({
      name: 'export',
      help: 'Write the mix to an audio file',
      params: {
        path: required(path, 'a file name'),
        format: option(choice(SAMPLE_FORMATS), "the sample format; the source's if left out"),
        selection: flag('only the selection'),
        noDither: flag('round without dither'),
        force: flag('replace a file that exists'),
      },
      async run(editor, { path, format = editor.project.format, selection, noDither, force }) {
        editor.checkEditable();
        const { project, words } = editor;
        const range = selection ? editor.needRange() : { from: 0, to: editor.frames };
        if (range.to === 0) throw new Failure('There is nothing to export: the project is empty');
        const extension = extname(path).toLowerCase();
        if (!['.wav', '.rf64'].includes(extension))
          throw new Failure(`Cannot write ${path}: its name must end in .wav or .rf64`);
        const file = new StagedFile(path, force);
        try {
          const request: ExportRequest = {
            project,
            range,
            format,
            dither: !noDither,
            alwaysRf64: extension === '.rf64',
            fd: file.fd,
            name: path,
          };
          const report = await editor.runJob('Exporting', (job) => runTask<ExportReport>('export', request, job));
          file.publish();
          return {
            words: `Exported ${words.length(range.to - range.from)} to ${path}, ${format}${report.dithered ? ', dithered' : ''}`,
            warning:
              report.clipped > 0
                ? `${path}: ${count(report.clipped, 'sample')} clipped, the first at ${words.time(report.firstClippedFrame)}`
                : undefined,
          };
        } finally {
          file.discard();
        }
      },
    }),
  ],
};
