import type { Action, Value, ValueProposition } from "./description.js";

/** A sequence of actions that some proposition mentions. Sequences with the same prefix share one execution of it. */
export class Moment {
  readonly next = new Map<string, Moment>();
  readonly observed: Value[] = [];

  constructor(readonly action: Action = []) {}

  static of(observations: readonly ValueProposition[]): Moment {
    const start = new Moment();
    for (const { values, sequence } of observations) {
      const { observed } = start.after(sequence);
      for (const value of values) observed.push(value);
    }
    return start;
  }

  /** Adds the moments that are missing. */
  after(sequence: readonly Action[]): Moment {
    const step = ({ next }: Moment, action: Action) =>
      next.get(action.join()) ?? next.set(action.join(), new Moment(action)).get(action.join())!;
    return sequence.reduce(step, this);
  }
}
