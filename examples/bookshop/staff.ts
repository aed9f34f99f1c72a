import { type Guard, type NotFoundException, PermissionDeniedException } from "alidade";
import { auth } from "./auth.ts";

export const staffOnly: Guard = (connection) => {
  if (auth.userOf(connection).role !== "staff") throw new PermissionDeniedException();
};

/** The options of a staff-only handler. `auth` says who is calling, and the guard whether they may. */
export function forStaff(...raises: (typeof NotFoundException)[]) {
  return {
    middleware: [auth],
    guards: [staffOnly],
    raises: [PermissionDeniedException, ...raises],
  };
}
