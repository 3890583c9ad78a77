/**
 * The action languages A_C and A_C+: what actions do when they happen at once, and what follows from observations.
 *
 * @module eve-planner/action-language
 */

export type { Dialect } from "./description.js";
export { ActionDomain, type Entailment, type Inference, type Query, type Transition } from "./action-domain.js";
export type { Model } from "./model.js";
export type { CompoundAction, UnitAction } from "./action-arguments.js";
