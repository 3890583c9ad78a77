import { expectAmount, formatInstance, type ActionSchema, type RoleValues } from "../../model/schema.js";
import { formatTerms } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";
import { tabulate, type TableSpace } from "./tabulate.js";

/*
 * A cost that a function computes becomes a table. One over all roles could be huge, so the function is watched to see
 * which roles it reads. The table starts without columns, and starts again whenever the function reads another role.
 */

export interface CostRow {
  readonly values: readonly Term[];
  readonly cost: number;
}

/** What an action costs for each combination of the roles that matter. Without roles, it has exactly one row. */
export interface TabulatedCost {
  readonly roles: readonly string[];
  readonly rows: readonly CostRow[];
}

type CostFunction = (roles: RoleValues) => number;

export function tabulateCost(schema: ActionSchema, space: TableSpace): TabulatedCost {
  const { cost } = schema;
  if (typeof cost === "number") return constantCost(cost);

  const rolesRead = new Set<string | symbol>();
  const watchedCost = recordingReads(cost, rolesRead);
  let table: TabulatedCost | undefined;
  while (!table) table = tabulateOverRolesRead(schema, space, { watchedCost, rolesRead });

  // An action that can never apply has no row, and any cost will do.
  if (table.rows.length === 0) return constantCost(1);
  return table.roles.reduce(withoutRoleIfIrrelevant, table);
}

function constantCost(cost: number): TabulatedCost {
  return { roles: [], rows: [{ values: [], cost }] };
}

/** The same function, except that it adds the name of each role that it reads to `rolesRead`. */
function recordingReads(cost: CostFunction, rolesRead: Set<string | symbol>): CostFunction {
  const recorder: ProxyHandler<RoleValues> = {
    get(roles, name) {
      rolesRead.add(name);
      return Reflect.get(roles, name) as unknown;
    },
  };
  return (roles) => cost(new Proxy(roles, recorder));
}

/** Makes a table with a column for each role read so far. It gives up as soon as the function reads another. */
function tabulateOverRolesRead(
  schema: ActionSchema,
  space: TableSpace,
  { watchedCost, rolesRead }: { watchedCost: CostFunction; rolesRead: ReadonlySet<string | symbol> },
): TabulatedCost | undefined {
  const allRoles = schema.roles.map(({ name }) => name);
  const columns = allRoles.filter((name) => rolesRead.has(name));
  const others = allRoles.filter((name) => !rolesRead.has(name));
  const lacksColumn = () => others.some((name) => rolesRead.has(name));

  const rows: CostRow[] = [];
  tabulate(space, {
    subject: "its cost",
    columns,
    others,
    visit: (bound) => {
      const valueOf = (role: string) => bound.get(role)!;
      const roles = Object.fromEntries(allRoles.map((name) => [name, valueOf(name)]));
      const describeStep = () => formatInstance({ schema, values: allRoles.map(valueOf) });
      const cost = expectAmount(watchedCost(roles), "cost", describeStep);
      rows.push({ values: columns.map(valueOf), cost });
      return lacksColumn() ? "stop" : "row";
    },
  });
  return lacksColumn() ? undefined : { roles: columns, rows };
}

/**
 * Drops a column that makes no difference to the cost. There can be one, because the `cost` method of a class gets an
 * instance, and making that reads all roles.
 */
function withoutRoleIfIrrelevant(table: TabulatedCost, role: string): TabulatedCost {
  const position = table.roles.indexOf(role);
  const mergedRows = new Map<string, CostRow>();
  for (const row of table.rows) {
    const values = row.values.toSpliced(position, 1);
    const key = formatTerms(values);
    const earlier = mergedRows.get(key);
    if (earlier && earlier.cost !== row.cost) return table;
    mergedRows.set(key, { values, cost: row.cost });
  }
  return { roles: table.roles.toSpliced(position, 1), rows: [...mergedRows.values()] };
}
