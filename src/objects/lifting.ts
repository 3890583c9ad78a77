import { mappedValues } from "../model/nesting.js";
import { makePlan, type PlanState, type RoleMapping, type StepFields } from "../model/plan-state.js";
import type { Pair } from "../support/graph.js";
import { evevar } from "../terms/construct.js";
import { keyOf, type TermKey } from "../terms/format.js";
import type { Term, Var } from "../terms/term.js";
import { typeOf, type EventState } from "./event-type.js";

/** Steps in which some values have given way to roles of their plan. */
export interface Lifted {
  readonly body: PlanState;
  /** By the key of its value. Each role is named after the first role of a step that had the value. */
  readonly roles: ReadonlyMap<TermKey, Var>;
}

export function liftSteps(
  steps: readonly StepFields[],
  pairs: readonly Pair[],
  isLifted: (value: Term) => boolean,
): Lifted {
  const roles = new Map<TermKey, Var>();
  const counts = new Map<string, number>();
  const roleMap: RoleMapping[] = [];
  const roleFor = (value: Term, wish: string): Var => {
    let name = wish;
    while (!roles.has(keyOf(value))) {
      if (!counts.has(name)) {
        counts.set(name, 1);
        roles.set(keyOf(value), evevar(name));
      } else name = `${wish}${counts.set(wish, counts.get(wish)! + 1).get(wish)}`;
    }
    return roles.get(keyOf(value))!;
  };
  const lifted = steps.map((step) => {
    const { id, event } = step;
    const fixed = fixedInside(event);
    const values = event.values.map((value, index) => {
      if (value === undefined || fixed[index] !== undefined || !isLifted(value)) return value;
      const { name } = event.schema.roles[index]!;
      roleMap.push([roleFor(value, name).name, id, name]);
      return undefined;
    });
    return { ...step, event: { ...event, values } };
  });
  return { body: makePlan(lifted, pairs, { roleMap }), roles };
}

/** The values that a nested plan has from its own steps. */
export const fixedInside = (event: StepFields["event"]) =>
  mappedValues({ ...event, values: event.values.map(() => undefined) });

/** A plan of these steps, of the type of `blank` with more said of it. */
export function planOf(
  blank: EventState,
  { body, roles }: Lifted,
  more: Partial<EventState["schema"]["definition"]> = {},
): EventState {
  const definition = { ...blank.schema.definition, roles: [...roles.values()].map(({ name }) => ({ name })), ...more };
  const schema = typeOf(blank.schema.Class, definition, undefined);
  return { schema, values: schema.roles.map(() => undefined), body };
}
