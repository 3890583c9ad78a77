/** A partial order of events, the default ones included. */
export interface EventOrder {
  before(first: number, second: number): boolean;
}

/**
 * The axiom `out` (3.5): a step is proved to fall outside the interval over which a fact must persist. The interval is
 * open at its end, since a step may undo what it needs itself. The calculus and the abductive search both ask here.
 */
export function out(order: EventOrder, step: number, from: number, to: number): boolean {
  return step === to || order.before(step, from) || order.before(to, step);
}
