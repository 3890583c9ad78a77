import { expectAmount, formatInstance, type ActionSchema, type RoleValues } from "../../model/schema.js";
import { formatTerms } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";
import { tabulate, type TableSpace } from "./tabulate.js";

/** What an action costs for each combination of the roles that matter. */
export interface CostTable {
  readonly roles: readonly string[];
  readonly rows: readonly { readonly values: readonly Term[]; readonly cost: number }[];
}

/** A table without roles is a constant. */
export function tabulateCost(schema: ActionSchema, space: TableSpace): CostTable {
  const { cost } = schema;
  if (typeof cost === "number") return { roles: [], rows: [{ values: [], cost }] };
  const all = schema.roles.map(({ name }) => name);
  // The table starts without columns, and starts again whenever the function is seen to read another role.
  for (const read = new Set<string | symbol>(); ;) {
    const roles = all.filter((name) => read.has(name));
    const others = all.filter((name) => !read.has(name));
    const rows: CostTable["rows"][number][] = [];
    const isComplete = () => !others.some((name) => read.has(name));
    tabulate(space, "its cost", { columns: roles, others }, (bound) => {
      const values = all.map((name) => bound.get(name)!);
      const watched = new Proxy<RoleValues>(Object.fromEntries(all.map((name, index) => [name, values[index]!])), {
        get: (target, key) => read.add(key) && (Reflect.get(target, key) as unknown),
      });
      rows.push({
        values: roles.map((name) => bound.get(name)!),
        cost: expectAmount(cost(watched), "cost", () => formatInstance({ schema, values })),
      });
      return isComplete() || "stop";
    });
    // An action that can never apply has no row, and any cost will do.
    if (isComplete())
      return rows.length > 0
        ? roles.reduce(withoutIfIdle, { roles, rows })
        : { roles: [], rows: [{ values: [], cost: 1 }] };
  }
}

/** An instance of a class is given all roles, whichever of them its `cost` looks at. */
function withoutIfIdle(table: CostTable, role: string): CostTable {
  const position = table.roles.indexOf(role);
  const merged = new Map<string, CostTable["rows"][number]>();
  for (const row of table.rows) {
    const values = row.values.toSpliced(position, 1);
    const key = formatTerms(values);
    if ((merged.get(key) ?? row).cost !== row.cost) return table;
    merged.set(key, { values, cost: row.cost });
  }
  return { roles: table.roles.toSpliced(position, 1), rows: [...merged.values()] };
}
