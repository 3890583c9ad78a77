import type { Condition } from "../model/conditions.js";
import type { RoleValues } from "../model/schema.js";
import type { KnowledgeBase } from "../objects/knowledge-base.js";
import type { UrPlan } from "../objects/ur-plan.js";

/** One way to go on from a choice point of the abductive search. */
export type Choice =
  /** Take the goal from the start. */
  | { readonly kind: "initial" }
  /** Take the goal from a step that is in the plan already. */
  | { readonly kind: "reuse"; readonly step: string }
  /** Add a step of this type. Roles that are still open are variables. */
  | { readonly kind: "add"; readonly type: string; readonly roles: RoleValues }
  /** Keep a destroyer out of the way by an ordering. */
  | { readonly kind: "order"; readonly first: string; readonly second: string }
  /** Make a destroyer harmless: by other role values, by falsifying its effect's condition, or by making it fail. */
  | { readonly kind: "separate" | "defuse" | "disarm"; readonly step: string }
  /** Pursue one alternative of a disjunction. */
  | { readonly kind: "alternative"; readonly index: number };

/** Where the abductive search stands when it has to choose. */
export interface ChoicePoint {
  /** Whether the goal is to be established, or protected from a destroyer. */
  readonly kind: "establish" | "protect";
  /** The condition that the choice is about. */
  readonly goal: Condition;
  /** The step that needs it, or `"end"`. */
  readonly step: string;
  /** A copy of the plan so far. */
  readonly plan: UrPlan;
  /** A copy of the start. */
  readonly knowledgeBase: KnowledgeBase;
}

/**
 * Guides the abductive search (7.2). It returns the choices in the order in which to try them, and prunes by leaving
 * some out. It must return the same for the same arguments.
 */
export type Heuristic = (choices: Choice[], point: ChoicePoint) => readonly Choice[];
