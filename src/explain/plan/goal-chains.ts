import { appendTo, getOrCreate } from "../../support/maps.js";
import type { CausalLink, Need } from "./causal-links.js";
import type { PlanScope, StepLocation } from "./plan-scope.js";

/** Causal links that lead to a goal, as a linked list. It may go on from an inner scope into the one around it. */
export interface GoalChain {
  /** The scope that the first link lies in. */
  readonly scope: PlanScope;
  readonly link: CausalLink;
  readonly rest: GoalChain | undefined;
  readonly length: number;
}

/** By the time of a step: a chain for each of its links that leads on to a goal, the shorter chains first. */
type ChainsByTime = Map<number, GoalChain[]>;

/** Finds the shortest chain from each step to a goal, by a breadth-first search backwards from the goals. */
export class GoalChains {
  readonly #chainsByScope = new Map<PlanScope, ChainsByTime>();

  shortestFrom({ scope, actionTimes }: StepLocation): GoalChain | undefined {
    const chainsByTime = this.#chainsIn(scope);
    const chains = actionTimes.flatMap((time) => chainsByTime.get(time)?.[0] ?? []);
    chains.sort((first, second) => first.length - second.length);
    return chains[0];
  }

  #chainsIn(scope: PlanScope): ChainsByTime {
    return getOrCreate(this.#chainsByScope, scope, () => this.#search(scope));
  }

  #search(scope: PlanScope): ChainsByTime {
    const { timeline, links, outer } = scope;
    const linksServing = links.into.map((): CausalLink[] => []);
    for (const link of links.outOf.flat()) linksServing[beneficiaryOf(link)]!.push(link);

    const chains: ChainsByTime = new Map();
    function addChain(link: CausalLink, rest: GoalChain | undefined): void {
      const length = 1 + (rest?.length ?? 0);
      appendTo(chains, link.from, { scope, link, rest, length });
    }

    for (const link of linksServing[timeline.end]!) {
      // The inside of a nested plan serves a goal only by an effect that the outside has a use for.
      const rest = outer && this.#chainBeginningWith(link, outer);
      if (!outer || rest) addChain(link, rest);
    }

    // The map is also the queue of the search, since a loop over a map reaches the entries that are added meanwhile.
    for (const [time, [shortest]] of chains) {
      for (const link of linksServing[time]!) addChain(link, shortest);
    }
    return chains;
  }

  /** The shortest chain from a step whose first link is for the same literal as the given link. */
  #chainBeginningWith({ fact, value }: CausalLink, step: StepLocation): GoalChain | undefined {
    const chains = this.#chainsIn(step.scope).get(step.time);
    return chains?.find(({ link }) => link.fact.key === fact.key && link.value === value);
  }
}

/**
 * The time of the step that a link is good for. What keeps a step harmless serves the one that it would have harmed.
 */
function beneficiaryOf(link: CausalLink): number {
  let need: Need = link;
  while (need.serves?.byHarmlessness) need = need.serves.need;
  return need.to;
}
