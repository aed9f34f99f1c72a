import { createHash, timingSafeEqual } from "node:crypto";
import { type Guard, NotAuthorizedException, PermissionDeniedException } from "alidade";

/** The default is for trying the shop on your own machine. */
export const STAFF_KEY = process.env.BOOKSHOP_STAFF_KEY || "let-me-in";

const digest = (text: string) => createHash("sha256").update(text).digest();

export const staffOnly: Guard = (connection) => {
  const key = connection.headers.get("x-api-key");
  if (key === null) throw new NotAuthorizedException("Send the staff key in x-api-key");
  if (!timingSafeEqual(digest(key), digest(STAFF_KEY))) throw new PermissionDeniedException();
};

/** The options of a staff-only handler: the guard, and what the document should say of it. */
export function forStaff(...raises: (typeof NotAuthorizedException)[]) {
  return {
    guards: [staffOnly],
    security: [{ staffKey: [] }],
    raises: [NotAuthorizedException, PermissionDeniedException, ...raises],
  };
}
