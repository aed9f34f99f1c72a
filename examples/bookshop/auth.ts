import { hash, timingSafeEqual } from "node:crypto";
import type { Connection } from "alidade";
import { AuthenticationMiddleware } from "alidade/security";
import { findMember, STAFF_KEY } from "./members.ts";
import type { Member } from "./models.ts";

const SCRIPT: Member = { name: "Staff key", role: "staff" };

const digest = (text: string) => hash("sha256", text, "buffer");
const STAFF_DIGEST = digest(STAFF_KEY);

export function showsStaffKey({ headers }: Connection): boolean {
  return timingSafeEqual(digest(headers.get("x-api-key") ?? ""), STAFF_DIGEST);
}

/** People log in and have a session. The staff's scripts send a key instead. */
class ShopAuth extends AuthenticationMiddleware<Member> {
  authenticate(connection: Connection) {
    const user = showsStaffKey(connection) ? SCRIPT : findMember(String(connection.session.email));
    return user && { user };
  }
}

export const auth = new ShopAuth({
  securitySchemes: {
    staffKey: { type: "apiKey", in: "header", name: "x-api-key" },
    sessionCookie: { type: "apiKey", in: "cookie", name: "session" },
  },
});
