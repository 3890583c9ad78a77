/* Checks of the facts that a caller states to be true or false, to a knowledge base or in an observation. */
import { EveError } from "../support/errors.js";
import { expectNode } from "../terms/node.js";
import { isFact, isGround, type Fact } from "../terms/term.js";

export function listOf(given: Fact | Iterable<Fact>): Iterable<Fact> {
  return typeof given === "object" && given !== null && Symbol.iterator in given ? given : [given];
}

export function expectFact(value: Fact): Fact {
  if (isFact(value)) return value;
  const { kind } = expectNode<{ kind: string }>(value, "A knowledge base");
  const remedy =
    kind === "not" ? "What it lacks is false, so leave the fact out." : "State the facts that it rests on.";
  throw new EveError("invalid-argument", `A knowledge base holds plain facts, not ${String(value)}. ${remedy}`);
}

/** One fact or several, as a list. */
export function toGroundFacts(given: Fact | Iterable<Fact>): Fact[] {
  const facts = Array.from(listOf(given), expectFact);
  const open = facts.find((fact) => !isGround(fact));
  if (!open) return facts;
  const problem = `${String(open)} holds a variable, and a knowledge base holds only ground facts.`;
  throw new EveError("unbound-variable", `${problem} getFactDisj finds the facts that match a pattern.`);
}
