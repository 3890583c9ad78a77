import { mappedValues } from "../model/nesting.js";
import { makePlan, type PlanState, type RoleMapping, type StepFields, type EventValue } from "../model/plan-state.js";
import type { Pair } from "../support/graph.js";
import { evevar } from "../terms/construct.js";
import { keyOf, type TermKey } from "../terms/format.js";
import type { Term, Var } from "../terms/term.js";
import { typeOf, type EventState } from "./event-type.js";

/** Steps in which some values have given way to roles of their plan. */
export interface LiftedSteps {
  readonly body: PlanState;
  /** By the key of its value. Each role is named after the first role of a step that had the value. */
  readonly roles: ReadonlyMap<TermKey, Var>;
}

export function liftSteps(
  steps: readonly StepFields[],
  pairs: readonly Pair[],
  isLifted: (value: Term) => boolean,
): LiftedSteps {
  const roles = new Map<TermKey, Var>();
  /** For each name that is taken: the last number that has been tried after it. */
  const lastNumbers = new Map<string, number>();
  const roleMap: RoleMapping[] = [];

  /** `robot`, then `robot2`, `robot3` and so on. */
  function freeNameLike(preferred: string): string {
    let name = preferred;
    while (lastNumbers.has(name)) {
      const number = lastNumbers.get(preferred)! + 1;
      lastNumbers.set(preferred, number);
      name = `${preferred}${number}`;
    }
    lastNumbers.set(name, 1);
    return name;
  }

  function roleFor(value: Term, preferredName: string): Var {
    const role = roles.get(keyOf(value)) ?? evevar(freeNameLike(preferredName));
    roles.set(keyOf(value), role);
    return role;
  }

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
export function fixedInside(event: EventValue): readonly (Term | undefined)[] {
  return mappedValues({ ...event, values: event.values.map(() => undefined) });
}

/** A plan of these steps, of the type of `blank` with more said of it. */
export function planOf(
  blank: EventState,
  { body, roles }: LiftedSteps,
  more: Partial<EventState["schema"]["definition"]> = {},
): EventState {
  const declaredRoles = Array.from(roles.values(), ({ name }) => ({ name }));
  const definition = { ...blank.schema.definition, roles: declaredRoles, ...more };
  const schema = typeOf(blank.schema.Class, definition, undefined);
  return { schema, values: schema.roles.map(() => undefined), body };
}
