import type { Statement } from "../../logic/formula.js";
import type { Rule } from "../../model/derived.js";
import type { EventState } from "../../objects/event-type.js";
import type { ProcedureDefinition } from "../syntax/syntax-tree.js";

/** All that the commands of a program can refer to by name. */
export interface ProgramLibrary {
  readonly actionTypes: readonly EventState[];
  readonly procedures: readonly ProcedureDefinition[];
  /** The clauses of rigid predicates. Each has a head. */
  readonly clauses: readonly Statement[];
  /** The rules of derived predicates that tests may use, even if no action mentions them. */
  readonly rules: readonly Rule[];
  /** Whether the world has its numbers as names, as PDDL does. */
  readonly numerals: boolean;
}
