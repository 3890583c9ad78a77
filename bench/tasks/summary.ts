import type { Row } from "./row.js";

/** One contestant's figures, over the tasks that it solved. A figure over no tasks is undefined. */
export interface Summary {
  readonly attempted: number;
  readonly solved: number;
  readonly invalid: number;
  readonly geometricMeanSeconds?: number;
  readonly geometricMeanMegabytes?: number;
  readonly maximumMegabytes?: number;
  readonly meanStepsPerLayer?: number;
}

/** A contestant against the baseline, over the tasks that both solved. Lower is better throughout. */
export interface Comparison {
  readonly bothSolved: number;
  readonly timeRatio?: number;
  readonly costRatio?: number;
  readonly medianDifferenceSeconds?: number;
  /** Signed, so it is the worst case: negative only if the contestant was faster on every task. */
  readonly largestDifferenceSeconds?: number;
}

export function summarize(rows: readonly Row[], contestant: string): Summary {
  const own = rows.filter((row) => row.contestant === contestant);
  const solved = solvedBy(rows, contestant);
  const megabytes = solved.flatMap((row) => row.peakMegabytes ?? []);
  return {
    attempted: own.length,
    solved: solved.length,
    invalid: own.filter((row) => row.status === "invalid").length,
    geometricMeanSeconds: geometricMean(solved.map((row) => row.seconds)),
    geometricMeanMegabytes: geometricMean(megabytes),
    maximumMegabytes: maximum(megabytes),
    meanStepsPerLayer: mean(solved.flatMap((row) => row.stepsPerLayer ?? [])),
  };
}

export function compare(rows: readonly Row[], contestant: string, baseline: string): Comparison {
  const baselineRows = new Map(solvedBy(rows, baseline).map((row) => [row.task, row]));
  const pairs = solvedBy(rows, contestant).flatMap((own) => {
    const other = baselineRows.get(own.task);
    return other ? [{ own, other }] : [];
  });
  const differences = pairs.map(({ own, other }) => own.seconds - other.seconds);
  return {
    bothSolved: pairs.length,
    timeRatio: geometricMean(pairs.map(({ own, other }) => own.seconds / other.seconds)),
    costRatio: geometricMean(pairs.map(({ own, other }) => costRatio(own.cost!, other.cost!))),
    medianDifferenceSeconds: median(differences),
    largestDifferenceSeconds: maximum(differences),
  };
}

function solvedBy(rows: readonly Row[], contestant: string): Row[] {
  return rows.filter((row) => row.contestant === contestant && row.status === "solved");
}

/** A single zero would swamp a geometric mean. Adding one to both costs keeps the task, and who won it. */
function costRatio(own: number, other: number): number {
  return own === 0 || other === 0 ? (own + 1) / (other + 1) : own / other;
}

function mean(values: readonly number[]): number | undefined {
  return values.length > 0 ? values.reduce((sum, value) => sum + value) / values.length : undefined;
}

function geometricMean(values: readonly number[]): number | undefined {
  const meanLogarithm = mean(values.map(Math.log));
  return meanLogarithm === undefined ? undefined : Math.exp(meanLogarithm);
}

function median(values: readonly number[]): number | undefined {
  const middle = (values.length - 1) / 2;
  return mean(values.toSorted((first, second) => first - second).slice(Math.floor(middle), Math.ceil(middle) + 1));
}

function maximum(values: readonly number[]): number | undefined {
  return values.length > 0 ? Math.max(...values) : undefined;
}
