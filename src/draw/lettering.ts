import type { Shape } from "./picture.js";

/* Text in a picture. There is no font to measure, so labels are set in a monospaced one. */

const CHARACTER_WIDTH = 7.3;
const LONGEST_LABEL = 40;
/** East Asian scripts and emoji take two cells. */
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{10000}-\u{10ffff}]/gu;

export function widthOf(text: string): number {
  return Math.ceil(CHARACTER_WIDTH * text.replace(WIDE, "  ").length);
}

/** A long label loses its middle. */
function fitted(text: string): string {
  const characters = [...text];
  return characters.length <= LONGEST_LABEL
    ? text
    : [...characters.slice(0, LONGEST_LABEL - 13), "…", ...characters.slice(-12)].join("");
}

export const laneName = (name: string): string => fitted(name) || "(no agent)";

/** A step is labelled with its id and its type, and below them its roles. */
export function captionOf({ id, type, call, optional }: Shape): { id: string; type: string; roles: string } {
  return {
    id: fitted(id),
    type: fitted(type) + (optional ? " (optional)" : ""),
    roles: fitted(call.slice(type.length + 1, -1)),
  };
}

/** Text as the content of an element or a quoted attribute, in XML and in HTML. */
export function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (it) => `&#${it.charCodeAt(0)};`).replace(/[\ufffe\uffff]/g, "\ufffd");
}
