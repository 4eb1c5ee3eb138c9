import { manualPage, markdownPage } from '../reference/markup.ts';
import { referenceSections } from '../reference/sections.ts';
import { subcommand, WrongCall } from '../subcommand.ts';

export default subcommand({
  operands: '',
  help: 'Print the manual page; read it with: trimbin manual | man -l -',
  flags: { markdown: { help: 'Print it as Markdown' } },
  async run(operands, { markdown }) {
    if (operands.length > 0)
      throw new WrongCall(`manual takes no ${operands[0]}; for one command, try: trimbin edit -e 'help WORD'`);
    process.stdout.write((markdown ? markdownPage : manualPage)(await referenceSections()));
    return 0;
  },
});
