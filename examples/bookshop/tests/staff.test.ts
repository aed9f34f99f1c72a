import { get, NotAuthorizedException, PermissionDeniedException } from "alidade";
import { RequestFactory } from "alidade/testing";
import { expect, test } from "vitest";
import { staffOnly } from "../staff.ts";

const handler = get("/", () => "for staff");
const visitBy = (user?: object) => () =>
  staffOnly(new RequestFactory().get("/", { user }), handler);

test("the guard lets in staff, and tells a customer from a stranger", () => {
  expect(visitBy({ role: "staff" })).not.toThrow();
  expect(visitBy({ role: "customer" })).toThrow(PermissionDeniedException);
  expect(visitBy(undefined)).toThrow(NotAuthorizedException);
});
