import type { Link } from "./links.js";
import type { Place, Scope } from "./scope.js";

/** Causal links that lead to a goal. */
export interface Purpose {
  readonly scope: Scope;
  readonly link: Link;
  readonly rest: Purpose | undefined;
  readonly length: number;
}

/** What keeps a step harmless serves whoever that step would have harmed. */
function beneficiaryOf({ to, serves }: Link): number {
  for (; serves?.byHarmlessness; serves = serves.need.serves) to = serves.need.to;
  return to;
}

/** The shortest chain from each step to a goal, found breadth first from the goals. */
export class Purposes {
  /** By scope: every link that leads on to a goal, the shorter chains first, under the time that it starts at. */
  readonly #chains = new Map<Scope, Map<number, Purpose[]>>();

  of({ scope, actions }: Place): Purpose | undefined {
    const chains = actions.flatMap((time) => this.#chainsIn(scope).get(time)?.[0] ?? []);
    return chains.sort((a, b) => a.length - b.length)[0];
  }

  #chainsIn(scope: Scope): Map<number, Purpose[]> {
    if (this.#chains.has(scope)) return this.#chains.get(scope)!;
    const { timeline, links, outer } = scope;
    const serving = links.into.map((): Link[] => []);
    for (const link of links.outOf.flat()) serving[beneficiaryOf(link)]!.push(link);
    const chains = new Map<number, Purpose[]>();
    const extend = (link: Link, rest: Purpose | undefined) => {
      if (!chains.has(link.from)) chains.set(link.from, []);
      chains.get(link.from)!.push({ scope, link, rest, length: 1 + (rest?.length ?? 0) });
    };
    for (const link of serving[timeline.end]!) {
      // The inside of a plan serves a goal only by an effect that the outside has a use for.
      const uses = outer && this.#chainsIn(outer.scope).get(outer.time);
      const rest = uses?.find(({ link: { fact, value } }) => fact.key === link.fact.key && value === link.value);
      if (!outer || rest) extend(link, rest);
    }
    for (const [time, [shortest]] of chains) for (const link of serving[time]!) extend(link, shortest);
    this.#chains.set(scope, chains);
    return chains;
  }
}
