import { Busy, type Editor, type Outcome } from '../../../editor/index.ts';
import { causeOf, NeedsConsent } from '../../../system/index.ts';
import { flag, type Param } from '../../language/command.ts';

export const leaveAnyway: Param<boolean> = flag('leave even if that loses audio which is open here and nowhere else');

function doubt(cause: string): NeedsConsent {
  return new NeedsConsent(`${cause}; add --force to leave anyway`, `${cause}. Leave anyway?`);
}

/** Gives `outcome` once nothing would be lost by closing the editor, or the user has agreed to the loss. */
export function leaving(editor: Editor, force: boolean, outcome: Outcome): Outcome | Promise<Outcome> {
  const { job, work } = editor;
  const { rescuer, journal } = work;
  if (job) throw new Busy(`${job.label} is still going on`);
  rescuer.isGivenUp = force;
  if (force) return outcome;
  if (journal.lock.wasRemoved && work.unsaved)
    throw doubt('The edits are open here and nowhere else, since their folder was removed; save PATH keeps them');
  if (rescuer.endangered.length === 0) return outcome;
  return editor
    .runJob('Keeping the old audio', (watcher) => rescuer.finish(watcher))
    .then(
      () => outcome,
      (error: unknown) => Promise.reject(doubt(causeOf(error))),
    );
}
