/* The words of PDDL that both reading and writing must know. */

/** The type of every object. */
export const ROOT_TYPE = "object";

/** The function to which actions add their costs. */
export const TOTAL_COST = "total-cost";

export const CONNECTIVES: readonly string[] = ["and", "or", "not", "imply", "exists", "forall", "when"];

export const ACTION_FIELDS: readonly string[] = [":parameters", ":precondition", ":effect"];
