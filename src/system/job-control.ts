/** What has taken the terminal, and must give it back while the process is stopped. */
export interface TerminalUser {
  release(): void;
  /** Also called after SIGSTOP, which allows no `release`. The shell has had the terminal meanwhile. */
  retake(): void;
}

const users: TerminalUser[] = [];

function retake(): void {
  for (const user of users) user.retake();
  // A change of size in the meantime was told to the shell.
  process.kill(process.pid, 'SIGWINCH');
}

function suspend(): void {
  for (const user of users.toReversed()) user.release();
  process.off('SIGTSTP', suspend);
  process.kill(process.pid, 'SIGTSTP');
  process.on('SIGTSTP', suspend);
  // With no shell to continue it, the process was never stopped, and gets no SIGCONT.
  retake();
}

/** Tells `user` of stop signals and of `fg`, until the function that it returns is called. */
export function followJobControl(user: TerminalUser): () => void {
  if (users.push(user) === 1) process.on('SIGTSTP', suspend).on('SIGCONT', retake);
  return () => {
    users.splice(users.indexOf(user), 1);
    if (users.length === 0) process.off('SIGTSTP', suspend).off('SIGCONT', retake);
  };
}
