// One of several server processes that keep their sessions, limits and cache on one Redis.
import { App, get, post, serve, StoreRegistry } from "alidade";
import { rateLimit, regenerateSession, sessions } from "alidade/middleware";
import { SessionAuth } from "alidade/security";
import { RedisStore } from "alidade/stores/redis";

const redis = new RedisStore(process.argv[2], { timeoutMs: 20_000 });
const session = sessions();
const auth = new SessionAuth({ retrieveUser: ({ user }) => user });

const app = new App({
  stores: new StoreRegistry({ defaultFactory: (name) => redis.withNamespace(name) }),
  routes: [
    post("/login", { middleware: [session] }, ({ request }) => {
      regenerateSession(request);
      request.session.user = "ada";
    }),
    get("/me", { middleware: [session, auth] }, ({ request }) => request.user),
    get("/cached", { cache: { shared: true, key: () => "one" } }, () => crypto.randomUUID()),
    get("/limited", { middleware: [rateLimit({ limit: 100, per: "hour" })] }, () => "in"),
  ],
});

const server = await serve(app, { port: 0 });
process.send(String(server.url));
process.once("disconnect", () => void server.close());
