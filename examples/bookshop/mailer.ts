import { dependency, provide } from "alidade";

export interface Mailer {
  send(to: string, text: string): Promise<void>;
}

export const mailer = dependency<Mailer>("mailer");

const ONE_HOUR = 60 * 60;

/** The shop has no mail server, so the last letter to each address waits in a store. */
export const outbox = provide(mailer, ({ request }) => ({
  send: (to, text) => request.app.stores.get("outbox").set(to, text, { expiresIn: ONE_HOUR }),
}));
