import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { promisify } from "node:util";
import type { Member } from "./models.ts";

/** The default is for trying the shop on your own machine. */
export const STAFF_KEY = process.env.BOOKSHOP_STAFF_KEY || "let-me-in";

export const READER = { email: "reader@example.com", password: "a good long read" };
export const CLERK = { email: "clerk@example.com", password: STAFF_KEY };

const hash = promisify<string, Buffer, number, Buffer>(scrypt);

/** What a database would keep of a member: never the password itself. */
function enrol({ email, password }: typeof READER, member: Member) {
  const salt = randomBytes(16);
  return [email, { member, salt, passwordHash: hash(password, salt, 32) }] as const;
}

const records = new Map([
  enrol(READER, { name: "Reader", role: "customer" }),
  enrol(CLERK, { name: "Clerk", role: "staff" }),
]);

export function findMember(email: string): Member | undefined {
  return records.get(email)?.member;
}

export async function checkPassword(email: string, password: string): Promise<Member | undefined> {
  const record = records.get(email);
  if (!record) return undefined;
  const shown = await hash(password, record.salt, 32);
  return timingSafeEqual(shown, await record.passwordHash) ? record.member : undefined;
}
