import { EveError, quote } from "../support/errors.js";

export function unboundRole(role: string, type: string): EveError {
  const problem = `No condition binds the role ${quote(role)} of ${quote(type)}, and it has no domain.`;
  return new EveError("unbound-role", `${problem} Give it a domain, or use it in a precondition that is a plain fact.`);
}
