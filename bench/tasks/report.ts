import type { Row } from "./row.js";
import { compare, summarize } from "./summary.js";

export interface ReportOptions {
  readonly contestants: readonly string[];
  readonly baseline: string;
  readonly byDomain: boolean;
  readonly faults: readonly string[];
}

const SUMMARY_HEADINGS = ["Solved", "Invalid", "Time (s)", "Memory (MB)", "Most memory (MB)", "Steps per layer"];
const COMPARISON_HEADINGS = ["Both solved", "Time ratio", "Cost ratio", "Median Δ (ms)", "Largest Δ (ms)"];

/** How every contestant did on one task. */
export function formatTaskLine(rows: readonly Row[]): string {
  const results = rows.map(({ contestant, status, seconds, cost, detail }) => {
    const outcome = status === "solved" ? `cost ${cost}` : detail ? `${status} (${detail})` : status;
    return `${contestant} ${seconds.toFixed(3)} s, ${outcome}`;
  });
  return `${rows[0]?.task}: ${results.join(" | ")}`;
}

/** The summary, in Markdown. */
export function formatReport(rows: readonly Row[], { contestants, baseline, byDomain, faults }: ReportOptions): string {
  const compares = contestants.length > 1;
  const headings = ["Contestant", ...SUMMARY_HEADINGS, ...(compares ? COMPARISON_HEADINGS : [])];
  const linesFor = (selected: readonly Row[]) =>
    contestants.map((name) => [
      name,
      ...summaryCells(selected, name),
      ...(name === baseline ? [] : comparisonCells(selected, name, baseline)),
    ]);

  const sections = [formatTable(headings, linesFor(rows), 1)];
  if (byDomain) {
    const lines = [...new Set(rows.map((row) => row.domain))]
      .sort()
      .flatMap((domain) => linesFor(rows.filter((row) => row.domain === domain)).map((cells) => [domain, ...cells]));
    sections.push(formatTable(["Domain", ...headings], lines, 2));
  }
  sections.push("Time and peak memory are geometric means over the tasks that each contestant solved.");
  if (compares)
    sections.push(
      `Ratios are geometric means against ${baseline}, over the tasks that both solved. ` +
        `Δ is the time less that of ${baseline}, so the largest is the worst case.`,
    );
  const withoutPlan = rows
    .filter((row) => row.status === "no-plan")
    .map((row) => `${row.contestant} on ${row.task}: ${row.detail}`);
  return [...sections, ...formatList("Ended without a plan", withoutPlan), ...formatList("Faults", faults)].join(
    "\n\n",
  );
}

function summaryCells(rows: readonly Row[], contestant: string): string[] {
  const summary = summarize(rows, contestant);
  return [
    `${summary.solved}/${summary.attempted}`,
    String(summary.invalid),
    formatNumber(summary.geometricMeanSeconds, 3),
    formatNumber(summary.geometricMeanMegabytes, 0),
    formatNumber(summary.maximumMegabytes, 0),
    formatNumber(summary.meanStepsPerLayer, 2),
  ];
}

function comparisonCells(rows: readonly Row[], contestant: string, baseline: string): string[] {
  const comparison = compare(rows, contestant, baseline);
  return [
    String(comparison.bothSolved),
    formatNumber(comparison.timeRatio, 3),
    formatNumber(comparison.costRatio, 3),
    formatDifference(comparison.medianDifferenceSeconds),
    formatDifference(comparison.largestDifferenceSeconds),
  ];
}

function formatNumber(value: number | undefined, decimals: number): string {
  return value?.toFixed(decimals) ?? "-";
}

function formatDifference(seconds: number | undefined): string {
  return seconds === undefined ? "-" : `${seconds > 0 ? "+" : ""}${Math.round(seconds * 1000)}`;
}

function formatList(title: string, items: readonly string[]): string[] {
  return items.length > 0 ? [`${title}:`, items.map((item) => `- ${item}`).join("\n")] : [];
}

/** Padded, so that it also reads well in a terminal. The columns after the first `textColumns` hold numbers. */
function formatTable(headings: readonly string[], lines: readonly string[][], textColumns: number): string {
  const widths = headings.map((heading, column) =>
    Math.max(heading.length, ...lines.map((cells) => cells[column]?.length ?? 0)),
  );
  const rule = widths.map((width, column) => (column < textColumns ? "-" : ":").padStart(width, "-"));
  const pad = (cell: string, column: number) =>
    column < textColumns ? cell.padEnd(widths[column]!) : cell.padStart(widths[column]!);
  return [headings, rule, ...lines]
    .map((cells) => `| ${headings.map((_, column) => pad(cells[column] ?? "", column)).join(" | ")} |`)
    .join("\n");
}
