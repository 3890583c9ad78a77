/**
 * Draws a plan as an SVG picture, or as an HTML page to explore. Only this entry point loads the layout library.
 *
 * @module eve-planner/draw
 */

export { drawHtml, drawSvg, type HtmlOptions, type SvgOptions } from "./draw.js";
export { recordRun, type RecordedStep } from "./recording.js";
