import { formatDomain, isValueList, type Domain } from "../model/domain.js";
import type { Role } from "../model/schema.js";
import { EveError, quote } from "../support/errors.js";
import { toTerm } from "../terms/construct.js";
import { formatTerm } from "../terms/format.js";
import { isGround, sameTerm, type Term } from "../terms/term.js";

/** Checks a caller's value for a role. Membership of an object type depends on the world, and is checked there. */
export function toRoleValue(given: unknown, { name, domain }: Role, owner: string): Term {
  if (typeof given === "string" && !domain) return given;
  const where = `The role ${quote(name)} of ${quote(owner)}`;
  const value = toTerm(given, where);
  if (!isGround(value)) {
    throw new EveError(
      "invalid-term",
      `${where} needs a value, not ${formatTerm(value)}. Leave it out to keep it open.`,
    );
  }
  if (!domain || mayContain(domain, value)) return value;
  throw new EveError(
    "role-conflict",
    `${where} cannot be ${formatTerm(value)}. Its domain is ${formatDomain(domain)}.`,
  );
}

function mayContain(domain: Domain, value: Term): boolean {
  if (isValueList(domain)) return domain.some((member) => sameTerm(member, value));
  if (domain.kind !== "range") return true;
  return typeof value === "number" && Number.isInteger(value) && domain.min <= value && value <= domain.max;
}
