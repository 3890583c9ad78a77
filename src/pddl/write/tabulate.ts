import type { Situation } from "../../calculus/situation.js";
import { TRUE } from "../../calculus/truth.js";
import type { Condition } from "../../model/conditions.js";
import { normalize } from "../../model/normal-form.js";
import { freeVariables } from "../../model/traverse.js";
import { isEveError, printable } from "../../support/errors.js";
import type { Lookup } from "../../terms/construct.js";
import type { Term, VariableId } from "../../terms/term.js";
import { unwritable } from "./refusal.js";
import type { Candidates } from "./value-flow.js";

const MAX_TABLE_ROWS = 100_000;
const MAX_TABLE_TRIES = 2_000_000;

/** The values that a table is made over. */
export interface TableSpace {
  readonly candidates: Candidates;
  /** Conditions that never change. A combination that breaks one can never occur, and is left out. */
  readonly statics: readonly Condition[];
  readonly start: Situation;
  /** The action, the rule or the goals, for messages. */
  readonly owner: string;
}

/**
 * Offers `visit` each combination of values of `columns` that the static conditions allow, with values that they allow
 * for the `others` too. It answers whether the combination makes a row, or "stop". `subject` names the table.
 */
export function tabulate(
  space: TableSpace,
  subject: string,
  variables: { columns: readonly VariableId[]; others?: readonly VariableId[] },
  visit: (values: ReadonlyMap<VariableId, Term>, lookup: Lookup) => boolean | "stop",
): void {
  const { columns, others = [] } = variables;
  const order = [...columns, ...others];
  const values = new Map<VariableId, Term>();
  const lookup: Lookup = (variable) => values.get(variable.id);
  const dueAt = scheduleTests(space.statics, order).map((tests) => tests.map(normalize));
  const tooLarge = (amount: string) =>
    unwritable(
      space.owner,
      `${subject} would need a table of over ${amount}`,
      "Narrow the domains, or confine the roles with static preconditions.",
    );
  let [tries, rows, stopped] = [0, 0, false];

  /** Whether the values so far could be completed. */
  const extend = (depth: number): boolean => {
    if (space.start.truthOfAll(dueAt[depth]!, lookup) !== TRUE) return false;
    if (depth === order.length) {
      const verdict = visit(values, lookup);
      stopped = verdict === "stop";
      if (verdict === true && ++rows > MAX_TABLE_ROWS) throw tooLarge(`${MAX_TABLE_ROWS} rows`);
      return true;
    }
    for (const value of space.candidates.get(order[depth]!)!) {
      if (++tries > MAX_TABLE_TRIES) throw tooLarge(`${MAX_TABLE_TRIES} combinations`);
      values.set(order[depth]!, value);
      if (extend(depth + 1) && (stopped || depth >= columns.length)) return true;
    }
    return false;
  };

  try {
    extend(0);
  } catch (cause) {
    if (isEveError(cause) && cause.code === "unsupported") throw cause;
    const reason = printable(cause instanceof Error ? cause.message : String(cause));
    const remedy =
      "It is tabulated over all values that the domains and static preconditions allow, so it must answer for each.";
    throw unwritable(space.owner, `${subject} failed (${reason})`, remedy, cause);
  }
}

/** For each number of bound variables, the conditions that can be tested then and no earlier. */
function scheduleTests(conditions: readonly Condition[], order: readonly VariableId[]): Condition[][] {
  const dueAt = Array.from({ length: order.length + 1 }, (): Condition[] => []);
  for (const condition of conditions) {
    const positions = [...freeVariables(condition).keys()].map((id) => order.indexOf(id));
    if (!positions.includes(-1)) dueAt[Math.max(-1, ...positions) + 1]!.push(condition);
  }
  return dueAt;
}
