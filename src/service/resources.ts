import type { Resource } from "../search/search.js";
import { substituteFact } from "../terms/construct.js";
import { EveError, describeValue, expectList } from "../terms/errors.js";
import { expectOptions } from "../terms/suggest.js";
import { collectVariables, isFact, type Fact } from "../terms/term.js";

/** The options of {@link Eve.setAssumable}. */
export interface AssumableOptions {
  /** How many times an entry with variables may be assumed, each time with new objects. The default is 3. */
  readonly most?: number | undefined;
}

const MAX_RESOURCES = 1000;

export function toResources(entries: readonly (Fact | readonly Fact[])[], options: AssumableOptions): Resource[] {
  expectOptions(options, ["most"], "setAssumable");
  const { most = 3 } = options;
  if (!Number.isInteger(most) || most < 1)
    throw new EveError("invalid-argument", `most is a whole number from 1 up, not ${describeValue(most)}.`);
  const counts = new Map<string, number>();
  const resources: Resource[] = [];
  for (const entry of expectList(entries, "What may be assumed")) {
    const facts = [entry].flat();
    const wrong = facts.findIndex((fact) => !isFact(fact));
    if (wrong >= 0)
      throw new EveError("invalid-argument", `Only facts can be assumed, not ${describeValue(facts[wrong])}.`);
    const variables = [...collectVariables(facts).values()];
    for (let copy = 0; copy < (variables.length > 0 ? most : 1); copy++) {
      const names = new Map(
        variables.map(({ id, name }) => [id, `${name}#${counts.set(name, (counts.get(name) ?? 0) + 1).get(name)}`]),
      );
      if (
        resources.push({
          facts: facts.map((fact) => substituteFact(fact, ({ id }) => names.get(id))),
          invented: [...names.values()],
        }) > MAX_RESOURCES
      )
        throw new EveError("too-large", `At most ${MAX_RESOURCES} resources can be assumable.`);
    }
  }
  return resources;
}
