import { Pace, type Work } from "../support/work.js";
import type { Resource } from "./search.js";

/** Whether there is a plan once these resources are assumed. It is known that there is none without any. */
export type Trial = (chosen: readonly Resource[]) => Work<boolean>;

/** Tries every set of resources, the smaller ones first. */
export function* smallestBySize(resources: readonly Resource[], works: Trial): Work<Resource[] | undefined> {
  function* setsOf(size: number, chosen: readonly Resource[], from: number): Generator<readonly Resource[]> {
    if (chosen.length === size) {
      yield chosen;
      return;
    }
    const lastPossible = resources.length - (size - chosen.length);
    for (let next = from; next <= lastPossible; next++) {
      const resource = resources[next]!;
      const hasEarlierCopies = resource.earlier.every((copy) => chosen.includes(copy));
      if (hasEarlierCopies) yield* setsOf(size, [...chosen, resource], next + 1);
    }
  }

  for (let size = 1; size <= resources.length; size++) {
    for (const chosen of setsOf(size, [], 0)) {
      if (yield* works(chosen)) return [...chosen];
    }
  }
  return undefined;
}

/**
 * For tasks in which more resources never hurt (Reiter, 1987). A set that fails is grown as far as it still fails. Any
 * answer must then have one of the resources outside it, which are called a core. The next set to try is a smallest one
 * that has a member of every core so far.
 */
export function* smallestByHittingSets(resources: readonly Resource[], works: Trial): Work<Resource[] | undefined> {
  if (resources.length === 0 || !(yield* works(resources))) return undefined;
  const outside = (set: readonly Resource[]) => resources.filter((resource) => !set.includes(resource));
  const cores: Resource[][] = [];
  const pace = new Pace(100);

  /** Extends `chosen` to a set of at most `size` that has a member of every core. */
  function* hitAllCores(chosen: Resource[], size: number): Work<Resource[] | undefined> {
    const missed = cores.find((core) => !core.some((resource) => chosen.includes(resource)));
    if (pace.due()) yield;
    if (!missed) return chosen;
    for (const resource of missed) {
      const extended = withEarlierCopies([...chosen, resource]);
      if (extended.length > size) continue;
      const found = yield* hitAllCores(extended, size);
      if (found) return found;
    }
    return undefined;
  }

  let failing: Resource[] = [];
  let size = 1;
  for (;;) {
    const largestFailing = yield* growWhileFailing(failing, outside(failing), works);
    cores.push(outside(largestFailing));

    let chosen = yield* hitAllCores([], size);
    while (!chosen) {
      size++;
      chosen = yield* hitAllCores([], size);
    }
    if (yield* works(chosen)) return resources.filter((resource) => chosen.includes(resource));
    failing = chosen;
  }
}

/** Adds to a failing set all of the others that leave it failing, by halves. The others as a whole do not. */
function* growWhileFailing(failing: Resource[], others: readonly Resource[], works: Trial): Work<Resource[]> {
  if (others.length === 1) return failing;
  const middle = Math.floor(others.length / 2);
  let grown = failing;
  for (const half of [others.slice(0, middle), others.slice(middle)]) {
    const withHalf = withEarlierCopies([...grown, ...half]);
    if (yield* works(withHalf)) grown = yield* growWhileFailing(grown, half, works);
    else grown = withHalf;
  }
  return grown;
}

function withEarlierCopies(chosen: readonly Resource[]): Resource[] {
  return [...new Set(chosen.flatMap((resource) => [...resource.earlier, resource]))];
}
