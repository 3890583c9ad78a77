export const EXIT = {
  /** Solved, valid, or run to its goals. */
  yes: 0,
  no: 1,
  badInput: 2,
  limit: 3,
  interrupted: 130,
} as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];
