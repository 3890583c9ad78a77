import { formatDomain, isValueList } from "../model/domain.js";
import type { Role } from "../model/schema.js";
import { toTerm } from "../terms/construct.js";
import { EveError, quote } from "../support/errors.js";
import { formatTerm } from "../terms/format.js";
import { isGround, sameTerm, type Term } from "../terms/term.js";

/** Checks a caller's value for a role. Membership of an object type depends on the world, and is checked there. */
export function toRoleValue(given: unknown, { name, domain }: Role, owner: string): Term {
  if (typeof given === "string" && !domain) return given;
  const where = `The role ${quote(name)} of ${quote(owner)}`;
  const value = toTerm(given, where);
  if (!isGround(value))
    throw new EveError(
      "invalid-term",
      `${where} needs a value, not ${formatTerm(value)}. Leave it out to keep it open.`,
    );
  const fits = !domain
    ? true
    : isValueList(domain)
      ? domain.some((member) => sameTerm(member, value))
      : domain.kind !== "range" || (Number.isInteger(value) && domain.min <= +value && +value <= domain.max);
  if (fits) return value;
  throw new EveError(
    "role-conflict",
    `${where} cannot be ${formatTerm(value)}. Its domain is ${formatDomain(domain!)}.`,
  );
}
