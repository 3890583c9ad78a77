import { formatInstance } from "../model/schema.js";
import { quote } from "../support/errors.js";
import type { Place } from "../support/source.js";
import { isGround, sameTerm } from "../terms/term.js";
import type { Linker, Target } from "./linker.js";
import { expectBound, extend, valueOf } from "./scopes.js";
import { clash, tryAction, type Step } from "./steps.js";
import type { Tester } from "./tests.js";
import type { Advances, Ready } from "./threads.js";

/** Starts primitive actions. */
export class Starter {
  #steps = 0;

  constructor(
    private readonly linker: Linker,
    private readonly tester: Tester,
    private readonly fail: (place: Place | undefined, cause: string, hint?: string) => undefined,
  ) {}

  /** Each way for a thread to start the action that it has come to, beside the `steps` that are under way. */
  *start(
    { types }: Target & { kind: "action" },
    place: Place | undefined,
    { todo, scope, after, side }: Ready,
    steps: readonly Step[],
    group: object,
  ): Advances {
    const { linker, tester, fail } = this;
    const { objects } = linker;
    for (const { type, roles, choice } of types) {
      const args = roles.map((term) => valueOf(term, scope, place, objects));
      const hint = () => objects.hint(args.filter((it) => typeof it === "string"));
      const names = type.schema.roles.map(({ name }) => name);
      const given = new Map(
        names.flatMap((name, index) => (isGround(args[index]!) ? [[name, args[index]!] as const] : [])),
      );
      let hasChoice = false;
      for (const chosen of given.size === names.length ? [{ scope: given }] : tester.answers(choice, given, [])) {
        if (!chosen) {
          yield;
          continue;
        }
        hasChoice = true;
        const values = names.map((name, index) => chosen.scope.get(name) ?? expectBound(args[index]!, place, objects));
        const extended = extend(scope, args, values);
        const event = { ...type, values: values.map(linker.numerals.toWorld) };
        if (
          !extended ||
          type.values.some((value, index) => value !== undefined && !sameTerm(value, event.values[index]!))
        )
          continue;
        const tried = tryAction(event, tester.facts, tester.universe);
        if (typeof tried === "string") {
          yield fail(place, `${formatInstance(event)} cannot begin, because ${tried}`, hint());
          continue;
        }
        const step: Step = { ...tried, id: ++this.#steps, after, group, side, isInTheWay: false };
        const rival = steps.find((other) => clash(step, other));
        if (!rival)
          yield { thread: { kind: "acting", step, todo: todo!.next, scope: extended, side }, steps: [...steps, step] };
        else {
          rival.isInTheWay = true;
          const both = `${formatInstance(event)} and ${formatInstance(rival.event)}`;
          yield fail(place, `${both} cannot overlap, because their order matters for ${String(clash(step, rival))}`);
        }
      }
      if (!hasChoice)
        fail(place, `${quote(type.schema.name)} cannot begin for any values of its open arguments`, hint());
    }
  }
}
