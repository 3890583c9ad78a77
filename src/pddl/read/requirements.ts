import { quote } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import type { Place } from "../../support/source.js";
import { expectWord, type List } from "../syntax/expression.js";
import { refuseUnsupported, unsupportedFeature } from "./unsupported.js";
import type { Warnings } from "../../support/warnings.js";

/** Each requirement that is read, with those that it includes. */
const INCLUDED = {
  ":strips": [],
  ":typing": [],
  ":negative-preconditions": [],
  ":disjunctive-preconditions": [":negative-preconditions"],
  ":equality": [],
  ":existential-preconditions": [],
  ":universal-preconditions": [],
  ":quantified-preconditions": [":existential-preconditions", ":universal-preconditions"],
  ":conditional-effects": [],
  ":adl": [":typing", ":disjunctive-preconditions", ":equality", ":quantified-preconditions", ":conditional-effects"],
  ":derived-predicates": [],
  ":action-costs": [],
  ":constants": [],
  ":ucpop": [":adl"],
} as const;

export type Requirement = keyof typeof INCLUDED;

/** These would change the meaning of a text that uses nothing else that is refused. */
const REFUSED_AT_ONCE = [":open-world", ":true-negation"];

/** What a task declares. It never decides what is read: a feature that is used but not declared gets a warning. */
export class Requirements {
  readonly #declared = new Set<Requirement>();

  constructor(
    sections: readonly List[],
    private readonly warnings: Warnings,
  ) {
    for (const item of sections.flatMap((section) => section.items.slice(1))) {
      const word = expectWord(item, "a requirement such as :typing");
      const { text } = word;
      if (REFUSED_AT_ONCE.includes(text)) refuseUnsupported(word);
      if (Object.hasOwn(INCLUDED, text)) this.#declared.add(text as Requirement);
      else if (!warnings.isFull) warnings.add(word, explain(text));
      if (text === ":fluents" || text === ":numeric-fluents") this.#declared.add(":action-costs");
    }
    for (const requirement of this.#declared)
      for (const included of INCLUDED[requirement]) this.#declared.add(included);
  }

  need(requirement: Requirement, place: Place): void {
    if (this.#declared.has(requirement)) return;
    this.#declared.add(requirement);
    this.warnings.add(place, `This needs ${requirement}, which :requirements lacks. It is read as if it were there.`);
  }
}

function explain(requirement: string): string {
  const feature = unsupportedFeature(requirement);
  return feature
    ? `${feature} are not supported. ${quote(requirement)} is let through, because nothing in the task uses it.`
    : `The requirement ${quote(requirement)} is unknown, and has no effect. ${suggest(requirement, Object.keys(INCLUDED))}`;
}
