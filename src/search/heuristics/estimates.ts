/** The estimate for a state from which not even the relaxed task has a plan. */
export const DEAD_END = -1;

/** The cost of a proposition that has not been reached. It is the largest integer that V8 never has to box. */
export const UNREACHED = 2 ** 30 - 1;
