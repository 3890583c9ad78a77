import type { Link } from "./links.js";
import { given, reasonsBetween, type Reason } from "./reasons.js";
import { endOf, type Place } from "./scope.js";

export function directReasons({ scope, actions }: Place, later: Place): Reason[] {
  return actions.flatMap((first) => later.actions.flatMap((second) => reasonsBetween(scope, first, second)));
}

/** Breadth first along the causal links. */
export function chainToGoal({ scope: { links, timeline }, actions }: Place): Link[] | undefined {
  const reachedBy = new Map<number, Link | undefined>(actions.map((time) => [time, undefined]));
  for (const time of reachedBy.keys()) {
    for (const link of links.outOf[time]!) {
      // What keeps a step harmless serves whoever that step would have harmed.
      let { to, serves } = link;
      for (; serves?.byHarmlessness; serves = serves.need.serves) to = serves.need.to;
      if (!reachedBy.has(to)) reachedBy.set(to, link);
    }
    if (!reachedBy.has(timeline.end)) continue;
    const chain: Link[] = [];
    for (let link = reachedBy.get(timeline.end); link; link = reachedBy.get(link.from)) chain.push(link);
    return chain.reverse();
  }
  return undefined;
}

/** A way from one step to a later one that has as few orderings without a reason as it can, and then as few as it can. */
export function reasonsOnTheWay(from: Place, to: Place): Reason[] {
  const { scope } = from;
  const { timeline } = scope;
  const { precedence, plan } = timeline;
  type Way = { readonly cost: number; readonly last?: Reason; readonly earlier?: Way; readonly action: number };
  const ways = new Map<number, Way>([[endOf(from), { cost: 0, action: from.time }]]);
  for (let time = endOf(from); time < to.time; time++) {
    const way = ways.get(time);
    for (const node of way ? plan.graph.successors.at(precedence.order[time]!) : []) {
      const next = precedence.rank[node]!;
      if (next !== to.time && !timeline.before(next, to.time)) continue;
      const { closedBy, openedBy } = plan.steps[node]!;
      let longer = way!;
      if (next === to.time || (closedBy ?? openedBy) === undefined) {
        const earlier = way!.last ? { ...from, actions: [way!.action] } : from;
        const [found] = directReasons(earlier, next === to.time ? to : { ...to, actions: [next] });
        const cost = way!.cost + (found ? 1 : timeline.end);
        longer = { cost, last: found ?? given(scope, way!.action, next), earlier: way!, action: next };
      }
      if (longer.cost < (ways.get(next)?.cost ?? Infinity)) ways.set(next, longer);
    }
  }
  const reasons: Reason[] = [];
  for (let way = ways.get(to.time); way?.last; way = way.earlier) reasons.push(way.last);
  return reasons.reverse();
}
