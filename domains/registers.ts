/*
 * Swapping two registers through a third (11.1.1 in the paper). Reaching either goal first destroys the value that
 * the other needs, so a planner that takes goals one after another finds no plan. This one takes three steps.
 *
 *     eve plan domains/registers.ts
 */
import { UrAction, fluent, neq, not, role, type Constraint, type Literal, type Roles, type Run } from "eve-planner";

export const contains = fluent<[register: string, value: number]>("contains");

/** What `execute({ context })` can set. */
export interface RegistersContext {
  /** The registers that the steps change. */
  readonly registers?: Record<string, number>;
}

/** Copies the `value` of one register over the `overwritten` value of another. */
export class Copy extends UrAction {
  @role() source!: string;
  @role() target!: string;
  @role() value!: number;
  @role() overwritten!: number;

  override preconditions({ source, target, value, overwritten }: Roles<Copy>): Literal[] {
    return [contains(source, value), contains(target, overwritten)];
  }
  override effects({ target, value, overwritten }: Roles<Copy>): Literal[] {
    return [contains(target, value), not(contains(target, overwritten))];
  }
  override constraints({ source, target }: Roles<Copy>): Constraint[] {
    return [neq(source, target)];
  }
  override perform({ context }: Run<RegistersContext | undefined>): void {
    const registers = context?.registers;
    if (registers) registers[this.target] = registers[this.source]!;
  }
}

export default {
  actions: [Copy],
  facts: [contains("r1", 1), contains("r2", 2), contains("r3", 0)],
  goals: [contains("r1", 2), contains("r2", 1)],
};
