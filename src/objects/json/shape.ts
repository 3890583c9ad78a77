import { shapeChecks } from "../../terms/shape.js";

export const { malformed, objectAt, listAt, nameAt, expectFormat } = shapeChecks("the stored plan");
