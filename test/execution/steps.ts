import { EveCreate, UrAction, UrPlan } from "eve-planner";

let count = 0;

/** An action of a type of its own. */
export function step({ roles = [], needs = [], does = [] }, perform = (_) => {}) {
  count++;
  return EveCreate(UrAction)
    .setId(`Step${count}`)
    .addRoles(roles)
    .addConditions("pospreconditions", needs)
    .addConditions("pospostconditions", does)
    .setExecution(perform);
}

/** The steps e1, e2 and so on, one after the other. */
export function chain(...events) {
  const plan = new UrPlan();
  const ids = events.map((event) => plan.addEvent(event));
  for (let index = 1; index < ids.length; index++) plan.setBefore(ids[index - 1], ids[index]);
  return plan;
}

export function failureOf(promise) {
  return promise.then(
    () => Promise.reject(new Error("It did not fail.")),
    (error) => error,
  );
}
