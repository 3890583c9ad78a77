import { EXPLAIN_OPTIONS, taskOf, type ExplainOptions } from "../explain/plan.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { compute, resultOf } from "../service/listing.js";
import { planStateOf } from "../service/task.js";
import { expectName } from "../support/errors.js";
import { expectOptions } from "../support/suggest.js";
import { dossierOf } from "./dossier.js";
import { layoutOf } from "./layout.js";
import { escaped } from "./lettering.js";
import { ID_OF_DOSSIER } from "./picture.js";
import { expectRecording, type RecordedStep } from "./recording.js";
import { DEFAULT_AGENT_ROLE, pictureOf } from "./shapes.js";
import { svgOf } from "./svg.js";
import { SCRIPT, STYLE } from "./viewer-bundle.js";

/** How to draw a plan. */
export interface SvgOptions {
  /** The role whose value is a step's lane, or several, of which a step's first counts. The default is `"agent"`. */
  readonly agentRole?: string | readonly string[] | undefined;
  /** The default is the plan's name, if it has one. */
  readonly title?: string | undefined;
}

/** How to draw a plan, and what to judge it against. */
export interface HtmlOptions extends SvgOptions, ExplainOptions {
  /** A real run to show beside the schedule, from {@link recordRun}. */
  readonly run?: readonly RecordedStep[] | undefined;
}

function toPicture(plan: UrPlan, { agentRole = DEFAULT_AGENT_ROLE, title }: SvgOptions, caller: string) {
  const roles = [agentRole].flat().map((role) => expectName(role, "agentRole"));
  return pictureOf(planStateOf(plan, caller), roles, title === undefined ? title : expectName(title, "The title"));
}

/** The plan as an SVG document, with a lane for each agent. It follows the reader's light or dark theme. */
// eslint-disable-next-line @typescript-eslint/require-await -- So that, like drawHtml, it rejects and never throws.
export async function drawSvg(plan: UrPlan, options: SvgOptions = {}): Promise<string> {
  expectOptions(options, ["agentRole", "title"], "drawSvg");
  const { picture } = toPicture(plan, options, "drawSvg");
  return svgOf(picture, layoutOf(picture));
}

/**
 * The plan as one HTML file that needs no network: its graph, the facts and reasons at each step, and its timeline.
 *
 * @example
 * ```ts
 * const run = recordRun(plan);
 * await plan.execute();
 * await writeFile("plan.html", await drawHtml(plan, { run }));
 * ```
 */
export async function drawHtml(plan: UrPlan, options: HtmlOptions = {}): Promise<string> {
  expectOptions(options, ["agentRole", "title", "run", ...EXPLAIN_OPTIONS], "drawHtml");
  const { agentRole, title, run, knowledgeBase, goals, ...limits } = options;
  const { picture, paths } = toPicture(plan, { agentRole, title }, "drawHtml");
  const [task, recorded] = [
    taskOf(plan, { knowledgeBase, goals }, "drawHtml"),
    run === undefined ? run : [...expectRecording(run)],
  ];
  const dossier = resultOf(await compute(limits, () => dossierOf(task, picture, paths, recorded)));
  return [
    "<!doctype html>",
    '<html lang="en">',
    '<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">`,
    '<link rel="icon" href="data:,">',
    `<title>${escaped(picture.title)}</title>`,
    `<style>${STYLE}</style>`,
    "<body><noscript>This page needs JavaScript to draw the plan.</noscript>",
    // Without a "<", nothing in it can end the element or open a comment.
    `<script type="application/json" id="${ID_OF_DOSSIER}">${JSON.stringify(dossier).replaceAll("<", "\\u003c")}</script>`,
    `<script>${SCRIPT}</script>`,
    "</html>",
  ].join("\n");
}
