import { shapeChecks } from "../../support/json-checks.js";

export const { malformed, objectAt, whole, listAt, nameAt, expectFormat } = shapeChecks("the stored plan");
