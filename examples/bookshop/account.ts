import { Controller, get, NotAuthorizedException, post } from "alidade";
import { rateLimit, regenerateSession } from "alidade/middleware";
import { z } from "zod";
import { auth, showsStaffKey } from "./auth.ts";
import { checkPassword, READER } from "./members.ts";
import { Member } from "./models.ts";

const Credentials = z
  .object({ email: z.email().max(254), password: z.string().min(1).max(200) })
  .meta({ id: "Credentials", examples: [READER] });

/** Slows down guessing. The staff's scripts, such as the fuzzer, may try as often as they like. */
const fewGuesses = rateLimit({ limit: 10, per: "minute", name: "login", skipIf: showsStaffKey });

export class Accounts extends Controller {
  path = "/account";
  tags = ["account"];
  cacheControl = { noStore: true };

  logIn = post(
    "/login",
    {
      status: 200,
      middleware: [fewGuesses],
      data: Credentials,
      returns: Member,
      raises: [NotAuthorizedException],
    },
    async ({ data, request }) => {
      const member = await checkPassword(data.email, data.password);
      if (!member) throw new NotAuthorizedException("Wrong email or password");
      regenerateSession(request);
      request.session.email = data.email;
      return member;
    },
  );

  logOut = post("/logout", { status: 204 }, ({ request }) => {
    request.session = {};
  });

  show = get("/", { middleware: [auth], returns: Member }, ({ request }) => auth.userOf(request));
}
