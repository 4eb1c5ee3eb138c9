/** The alternate screen, no cursor, no wrapping, and pasted text between marks. */
export const ENTER_FULL_SCREEN = '\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h';

/** All of that undone, and any colour too. */
export const LEAVE_FULL_SCREEN = '\x1b[m\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l';
