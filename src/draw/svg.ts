import { FOLD_MARK_WIDTH, PADDING, type Box, type Layout, type Point } from "./geometry.js";
import { captionOf, escaped, laneName } from "./lettering.js";
import type { Picture } from "./picture.js";

/** Every rule is under the picture's own class, so that it can be put inline in any page. */
const STYLE = `
.eve-plan{--paper:#fff;--ink:#1b2330;--soft:#566175;--line:#7d889b;--box:#eef3fb;--edge:#5577b0;--band:#f4f5f8;--nest:#f3eefb;--nest-edge:#8566b8;font:12px ui-monospace,Menlo,Consolas,"DejaVu Sans Mono",monospace}
@media (prefers-color-scheme:dark){.eve-plan{--paper:#14181f;--ink:#e6eaf1;--soft:#a3aebf;--line:#77839a;--box:#222c3d;--edge:#7d9fd8;--band:#1b2029;--nest:#2c2640;--nest-edge:#a98fdc}}
.eve-plan .paper{fill:#fff;fill:var(--paper)}
.eve-plan .band{fill:#f4f5f8;fill:var(--band)}
.eve-plan text{fill:#1b2330;fill:var(--ink);white-space:pre}
.eve-plan .id{fill:#566175;fill:var(--soft)}
.eve-plan .type{font-weight:bold}
.eve-plan .lane{font-weight:bold;text-anchor:middle}
.eve-plan .arrow{fill:none;stroke:#7d889b;stroke:var(--line);stroke-width:1.2}
.eve-plan .head,.eve-plan .closer{fill:#7d889b;fill:var(--line)}
.eve-plan .box{fill:#eef3fb;fill:var(--box);stroke:#5577b0;stroke:var(--edge)}
.eve-plan .nested .box{fill:#f3eefb;fill:var(--nest);stroke:#8566b8;stroke:var(--nest-edge)}
.eve-plan .frame{fill:none;stroke:#8566b8;stroke:var(--nest-edge);stroke-opacity:.6}
.eve-plan .fold path{fill:#8566b8;fill:var(--nest-edge)}
.eve-plan .fold rect{fill-opacity:0}
.eve-plan .optional .box{stroke-dasharray:5 3}
`;

const HEAD = 7;
const round = (value: number) => Math.round(value * 10) / 10;

function rectangle({ x, y, width, height }: Box, kind: string, radius = 6): string {
  const corner = `x="${round(x - width / 2)}" y="${round(y - height / 2)}"`;
  return `<rect class="${kind}" ${corner} width="${round(width)}" height="${round(height)}" rx="${radius}"/>`;
}

function text(x: number, y: number, kind: string, content: string): string {
  return `<text class="${kind}" x="${round(x)}" y="${round(y)}">${escaped(content)}</text>`;
}

/** A curve that leaves and meets each point straight down. */
function curve(points: readonly Point[]): string {
  const parts = points.map(({ x, y }, index) => {
    const last = points[index - 1];
    if (!last) return `M${round(x)} ${round(y)}`;
    const middle = round((last.y + y) / 2);
    return last.x === x ? `V${round(y)}` : `C${round(last.x)} ${middle} ${round(x)} ${middle} ${round(x)} ${round(y)}`;
  });
  return parts.join("");
}

function arrow({ from, to, via }: Layout["arrows"][number], { nodes }: Layout): string {
  const [start, end] = [nodes[from]!, nodes[to]!];
  const [foot, x, y] = [{ x: start.x, y: start.y + start.height / 2 }, end.x, end.y - end.height / 2];
  const line = `<path class="arrow" d="${curve([foot, ...via, { x, y: y - HEAD }])}"/>`;
  const head = `<path class="head" d="M${round(x)} ${round(y)}l-4 ${-HEAD}h8z"/>`;
  return `<g data-from="${nodes[from]!.step}" data-to="${nodes[to]!.step}">${line}${head}</g>`;
}

function node(box: Layout["nodes"][number], { shapes }: Picture): string {
  const { kind, step, x, y, width } = box;
  if (kind === "closer") return rectangle(box, "closer");
  const { id, call, optional } = shapes[step]!;
  const caption = captionOf(shapes[step]!);
  const heading = `<tspan class="id">${escaped(caption.id)}</tspan> <tspan class="type">${escaped(caption.type)}</tspan>`;
  const left = x - width / 2;
  const indent = left + PADDING + (kind === "action" ? 0 : FOLD_MARK_WIDTH);
  const triangle = kind === "folded" ? "m-3 -5l8 5l-8 5z" : "m-5 -3h10l-5 8z";
  const mark = { ...box, x: left + 15, width: 30 };
  return [
    `<g class="step${kind === "action" ? "" : " nested"}${optional ? " optional" : ""}" data-step="${step}">`,
    `<title>${escaped(`${id}: ${call}`)}</title>`,
    kind === "folded" ? rectangle({ ...box, x: x + 3, y: y + 3 }, "box") : "",
    rectangle(box, "box"),
    kind === "action"
      ? ""
      : `<g class="fold">${rectangle(mark, "")}<path d="M${round(mark.x)} ${round(y)}${triangle}"/></g>`,
    `<text x="${round(indent)}" y="${round(caption.roles ? y - 4 : y + 4)}">${heading}</text>`,
    caption.roles && text(indent, y + 12, "roles", caption.roles),
    "</g>",
  ].join("");
}

export function svgOf(picture: Picture, layout: Layout): string {
  const { width, height, lanes, frames, arrows, nodes } = layout;
  const bands = lanes.map(({ name, left, right }) => {
    const band = { x: (left + right) / 2, y: height / 2, width: right - left, height: height - 12 };
    return rectangle(band, "band") + text(band.x, 30, "lane", laneName(name));
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" class="eve-plan" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<title>${escaped(picture.title)}</title>`,
    `<style>${STYLE}</style>`,
    `<rect class="paper" width="${width}" height="${height}"/>`,
    ...bands,
    ...frames.map((frame) => rectangle(frame, "frame", 10)),
    ...arrows.map((it) => arrow(it, layout)),
    ...nodes.map((it) => node(it, picture)),
    ...(nodes.length === 0 ? [text(16, 34, "roles", "(no steps)")] : []),
    "</svg>",
  ].join("\n");
}
