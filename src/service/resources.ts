import { stepsOf } from "../model/nesting.js";
import { formatInstance } from "../model/schema.js";
import type { Resource, Task } from "../search/search.js";
import { EveError, describeValue, expectList } from "../support/errors.js";
import { expectOptions } from "../support/suggest.js";
import { substituteFact } from "../terms/construct.js";
import { formatTerm } from "../terms/format.js";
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
  if (!Number.isInteger(most) || most < 1) {
    throw new EveError("invalid-argument", `most is a whole number from 1 up, not ${describeValue(most)}.`);
  }

  const assumables = expectList(entries, "What may be assumed").map((entry): Assumable => {
    const facts = [entry].flat().map(expectAssumable);
    return { facts, copies: isGround(facts) ? 1 : most };
  });
  const total = assumables.reduce((sum, { copies }) => sum + copies, 0);
  if (total > MAX_RESOURCES) throw new EveError("too-large", `At most ${MAX_RESOURCES} resources can be assumable.`);
  return assumables;
}

function expectAssumable(value: unknown): Fact {
  if (isFact(value)) return value;
  throw new EveError("invalid-argument", `Only facts can be assumed, not ${describeValue(value)}.`);
}

/** Gives each variable of each copy an object, such as `forklift#1`, that the task does not have yet. */
export function resourcesFor(assumables: readonly Assumable[], task: Task): Resource[] {
  if (assumables.length === 0) return [];
  const invent = objectInventor(task);
  return assumables.flatMap(({ facts, copies }) => {
    const resources: Resource[] = [];
    while (resources.length < copies) {
      const objects = new Map(Array.from(collectVariables(facts).values(), ({ id, name }) => [id, invent(name)]));
      const groundFacts = facts.map((fact) => substituteFact(fact, ({ id }) => objects.get(id)));
      resources.push({ facts: groundFacts, invented: [...objects.values()], earlier: [...resources] });
    }
    return resources;
  });
}

/** Makes a function that numbers objects after a name, and passes over those that the task mentions. */
function objectInventor({ start, goals, given }: Task): (name: string) => string {
  const steps = stepsOf(given).map(({ event }) => formatInstance(event));
  const texts = [...start, ...goals.conditions, ...steps].map(String);
  const mentions = texts.filter((text) => text.includes("#")).join();
  const lastNumbers = new Map<string, number>();
  return (name) => {
    let number = (lastNumbers.get(name) ?? 0) + 1;
    while (mentions.includes(formatTerm(`${name}#${number}`))) number++;
    lastNumbers.set(name, number);
    return `${name}#${number}`;
  };
}
