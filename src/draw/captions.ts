/* The texts in a picture. There is no font at hand to measure, so they are set in a monospaced one. */
import type { Shape } from "./picture.js";

/** In pixels, at the font size of the style sheet. */
const CHARACTER_WIDTH = 7.3;
/** East Asian scripts and emoji take two cells. */
const WIDE_CHARACTER = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{10000}-\u{10ffff}]/gu;

/** A text of more characters loses its middle, and keeps `KEPT_AT_END` characters after the gap. */
const MAX_CHARACTERS = 40;
const KEPT_AT_END = 12;

/** What is written on a step: its id and its type, and below them the values of its roles. */
interface Caption {
  readonly id: string;
  readonly type: string;
  readonly roles: string;
}

export function captionOf({ id, type, call, optional }: Shape): Caption {
  const betweenBrackets = call.slice(type.length + 1, -1);
  const note = optional ? " (optional)" : "";
  return { id: shorten(id), type: shorten(type) + note, roles: shorten(betweenBrackets) };
}

export function laneHeading(name: string): string {
  return shorten(name) || "(no agent)";
}

export function textWidth(text: string): number {
  const cells = text.replace(WIDE_CHARACTER, "  ").length;
  return Math.ceil(CHARACTER_WIDTH * cells);
}

function shorten(text: string): string {
  const characters = [...text];
  if (characters.length <= MAX_CHARACTERS) return text;
  const beginning = characters.slice(0, MAX_CHARACTERS - KEPT_AT_END - 1).join("");
  const ending = characters.slice(-KEPT_AT_END).join("");
  return `${beginning}…${ending}`;
}

/** Text as the content of an element or a quoted attribute, in XML and in HTML. */
export function escapeMarkup(text: string): string {
  const escaped = text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  // XML does not allow these two, not even as entities.
  return escaped.replace(/[\ufffe\uffff]/g, "\ufffd");
}
