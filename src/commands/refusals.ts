import { Failure } from '../system/index.ts';

/** The command must wait for the job that is running. A front end tries it again when that has ended. */
export class Busy extends Failure {}

/** The command needs a yes. A front end asks `question`, and then runs the statement again with `--force`. */
export class NeedsConsent extends Failure {
  constructor(
    message: string,
    readonly question: string,
  ) {
    super(message);
  }
}
