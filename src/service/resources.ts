import type { Resource, Task } from "../search/search.js";
import { stepsOf } from "../model/flatten.js";
import { formatInstance } from "../model/schema.js";
import { substituteFact } from "../terms/construct.js";
import { EveError, describeValue, expectList } from "../support/errors.js";
import { formatTerm } from "../terms/format.js";
import { expectOptions } from "../support/suggest.js";
import { collectVariables, isFact, isGround, type Fact } from "../terms/term.js";

/** The options of {@link Eve.setAssumable}. */
export interface AssumableOptions {
  /** How many times an entry with variables may be assumed, each time with new objects. The default is 3. */
  readonly most?: number | undefined;
}

/** Facts that may be assumed together, and how often. */
export interface Assumable {
  readonly facts: readonly Fact[];
  readonly copies: number;
}

const MAX_RESOURCES = 1000;

export function toAssumables(entries: readonly (Fact | readonly Fact[])[], options: AssumableOptions): Assumable[] {
  expectOptions(options, ["most"], "setAssumable");
  const { most = 3 } = options;
  if (!Number.isInteger(most) || most < 1)
    throw new EveError("invalid-argument", `most is a whole number from 1 up, not ${describeValue(most)}.`);
  const assumables = expectList(entries, "What may be assumed").map((entry) => {
    const facts = [entry].flat();
    const wrong = facts.findIndex((fact) => !isFact(fact));
    if (wrong < 0) return { facts, copies: isGround(facts) ? 1 : most };
    throw new EveError("invalid-argument", `Only facts can be assumed, not ${describeValue(facts[wrong])}.`);
  });
  if (assumables.reduce((sum, { copies }) => sum + copies, 0) <= MAX_RESOURCES) return assumables;
  throw new EveError("too-large", `At most ${MAX_RESOURCES} resources can be assumable.`);
}

/** Gives each variable of each copy an object, such as `forklift#1`, that the task does not have yet. */
export function resourcesFor(assumables: readonly Assumable[], { start, goals, given }: Task): Resource[] {
  if (assumables.length === 0) return [];
  const texts = [...start, ...goals.conditions, ...stepsOf(given).map(({ event }) => formatInstance(event))].map(
    String,
  );
  const taken = texts.filter((text) => text.includes("#")).join();
  const counts = new Map<string, number>();
  const invent = (name: string): string => {
    for (;;) {
      const object = `${name}#${counts.set(name, (counts.get(name) ?? 0) + 1).get(name)}`;
      if (!taken.includes(formatTerm(object))) return object;
    }
  };
  return assumables.flatMap(({ facts, copies }) => {
    const made: Resource[] = [];
    while (made.length < copies) {
      const names = new Map([...collectVariables(facts)].map(([id, { name }]) => [id, invent(name)]));
      const filled = facts.map((fact) => substituteFact(fact, ({ id }) => names.get(id)));
      made.push({ facts: filled, invented: [...names.values()], earlier: [...made] });
    }
    return made;
  });
}
