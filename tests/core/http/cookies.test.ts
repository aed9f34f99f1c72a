import { HttpResponse } from "alidade";
import { expect, test } from "vitest";

function lineOf(cookie) {
  const response = new HttpResponse();
  response.setCookie({ name: "a", value: "1", ...cookie });
  return response.headers.get("set-cookie");
}

test.each([
  { sameSite: "none" },
  { partitioned: true },
  { name: "__Host-a" },
  { name: "__secure-a" },
])("a cookie with %o is Secure, or browsers would drop it", (cookie) => {
  expect(lineOf(cookie)).toContain("; Secure");
  expect(lineOf({ ...cookie, secure: false })).not.toContain("; Secure");
});

test.each([{ domain: "shop.example" }, { path: "/admin" }])(
  "a __Host- cookie cannot have %o",
  (attributes) => {
    expect(() => lineOf({ name: "__Host-a", ...attributes })).toThrow("no domain");
  },
);
