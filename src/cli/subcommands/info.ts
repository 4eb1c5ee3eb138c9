import { describeAudioFile } from '../../formats/index.ts';
import { causeOf, Failure } from '../../system/index.ts';
import { type Report, reportOf } from '../info/report.ts';
import { textOf } from '../info/text.ts';
import { jsonLine } from '../json-line.ts';
import { RAW_FLAGS, rawShapeOf } from '../raw-flags.ts';
import { statRecording } from '../recording.ts';
import { SEQUENCE_FLAGS, sequenceOrderOf } from '../sequence-flags.ts';
import { writeOut } from '../standard-output.ts';
import { complain, subcommand, WrongCall } from '../subcommand.ts';

export default subcommand({
  operands: 'FILE…',
  help: 'Say what each file is; only its header is read, unless more is asked for',
  flags: {
    json: { help: 'Print one JSON object on a line for each file' },
    stats: { help: "Add each channel's peak, RMS, DC offset and clipped samples" },
    loudness: { help: 'Add the loudness, its range and the true peak, to EBU R 128' },
    ...SEQUENCE_FLAGS,
    ...RAW_FLAGS,
  },
  async run(paths, flags) {
    if (paths.length === 0) throw new WrongCall('info needs a file: trimbin info FILE…');
    if (sequenceOrderOf(flags)) {
      const report = await (await import('../info/sequence.ts')).sequenceReport(paths, flags);
      await writeOut(Buffer.from(flags.json ? jsonLine(report) : textOf(report)));
      for (const warning of report.warnings) complain(warning);
      return 0;
    }
    const raw = rawShapeOf(flags);
    const measurer = (flags.stats || flags.loudness) && new (await import('../info/measuring.ts')).Measurer(flags, raw);
    let [status, gap] = [0, ''];
    try {
      for (const path of paths) {
        let report: Report;
        try {
          const stats = statRecording(path);
          report = reportOf(await describeAudioFile(path, { raw }), stats);
          if (measurer) report = await measurer.measure(report);
        } catch (error) {
          complain(error instanceof Failure ? error.message : `${path}: ${causeOf(error)}`);
          status = 1;
          continue;
        }
        await writeOut(Buffer.from(flags.json ? jsonLine(report) : gap + textOf(report)));
        for (const warning of report.warnings) complain(`${path}: ${warning}`);
        gap = '\n';
      }
    } finally {
      if (measurer) measurer.close();
    }
    return status;
  },
});
