import { Failure } from '../system/index.ts';

/** Going on would replace something, and needs `force`. `question` asks for it. */
export class Unconfirmed extends Failure {
  constructor(
    message: string,
    readonly question: string,
  ) {
    super(message);
  }
}
