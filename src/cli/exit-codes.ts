/** The exit codes that all commands share. */
export const EXIT = {
  /** Solved, valid, or run to its goals. */
  yes: 0,
  /** Unsolvable, invalid, or the run failed. */
  no: 1,
  /** Bad input or usage, or the result could not be written. */
  badInput: 2,
  /** A limit was reached, or the question was left undecided. */
  limit: 3,
  /** What a shell reports for a process that Ctrl-C has ended. */
  interrupted: 130,
} as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];
