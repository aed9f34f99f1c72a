export {
  AuthenticationMiddleware,
  type AuthenticationOptions,
  type AuthenticationResult,
} from "./authentication.ts";
export { JwtAuth, type JwtAuthOptions, type JwtClaims } from "./jwt-auth.ts";
export { JwtCookieAuth } from "./jwt-cookie-auth.ts";
export { SessionAuth, type SessionAuthOptions } from "./session-auth.ts";
