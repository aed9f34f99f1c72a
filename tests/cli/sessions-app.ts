import { App, get, post } from "alidade";
import { CookieSessionBackend, sessions } from "alidade/middleware";
import { FileStore } from "alidade/stores/file";

const routes = [
  post("/", ({ request }) => void (request.session.user = "ada")),
  get("/", ({ request }) => request.session),
];

export function createApp(folder = process.env.SESSIONS_FOLDER!) {
  const useFiles = (app: App) => app.stores.register("sessions", new FileStore(folder));
  return new App({ routes, middleware: [sessions()], onStartup: [useFiles] });
}

export const inMemory = new App({ routes, middleware: [sessions()] });

const backend = new CookieSessionBackend({ secret: "s".repeat(32) });
export const inCookies = new App({ routes, middleware: [sessions({ backend })] });
