import type { Condition, Literal } from "../model/conditions.js";
import type { Effect } from "../model/effects.js";
import type { Run } from "../model/run.js";
import type { Constraint } from "../terms/constraints.js";
import type { Var } from "../terms/term.js";
import { ACTION_METHODS, IS_DEFAULT } from "./class-reader.js";
import type { RolePredicate } from "./definition.js";
import { UrEvent } from "./ur-event.js";

/** The roles of an action class as variables. Name the class: `Roles<Pickup>`. */
export type Roles<Action> = {
  readonly [Name in Exclude<keyof Action, keyof UrAction>]-?: Var<Exclude<Action[Name], undefined>>;
};

/* eslint-disable @typescript-eslint/no-unused-vars -- the defaults show the parameters that an override is given */

/**
 * A primitive action. Subclass it, or build one with {@link EveCreate}. The lists are read once for a class,
 * with variables in place of the roles; `cost`, `duration` and `perform` are called on an instance whose roles have
 * values.
 *
 * @example
 * ```ts
 * class Pickup extends UrAction {
 *   @role() block!: string;
 *   override preconditions({ block }: Roles<Pickup>) {
 *     return [clear(block)];
 *   }
 *   override effects({ block }: Roles<Pickup>) {
 *     return [holding(block), not(clear(block))];
 *   }
 *   override async perform({ signal }: Run) {
 *     await arm.grab(this.block, signal);
 *   }
 * }
 * ```
 */
export class UrAction extends UrEvent {
  /** The name of the type. A subclass has its own class name unless it sets one. */
  static override readonly id: string = "UrAction";

  /** What must hold when the action begins. */
  preconditions(roles: object): readonly Condition[] {
    return [];
  }

  /** What the action makes true, and with `not` what it makes false. */
  effects(roles: object): readonly Effect[] {
    return [];
  }

  /** What may be so while the action runs, and is restored by its end. No step that needs the opposite overlaps it. */
  during(roles: object): readonly Literal[] {
    return [];
  }

  /** What the roles' values must satisfy. */
  constraints(roles: object): readonly (Constraint | RolePredicate<never>)[] {
    return [];
  }

  /** What the action costs: a finite number, zero or more. It may depend on the roles. */
  cost(): number {
    return 1;
  }

  /** How long the action is expected to take, in any one unit. It may depend on the roles. */
  duration(): number {
    return 1;
  }

  /** Does the work. It fails by throwing, and should throw when `run.signal` is aborted before it is done. */
  perform(run: Run): unknown {
    return undefined;
  }
}

for (const method of ACTION_METHODS) {
  Object.assign(Reflect.get(UrAction.prototype, method), { [IS_DEFAULT]: true });
}
