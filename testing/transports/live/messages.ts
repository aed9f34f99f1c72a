/** What a live server is started with. */
export interface Order {
  readonly app: string;
  readonly port: number;
  /** The process that it must not outlive. */
  readonly parent: number;
}

export type Command = "describe" | "stop";

/** What it tells its parent, each under its own key, since the app may send messages too. */
export interface Reports {
  /** Once it listens. */
  readonly "alidade:url": string;
  /** After "describe": an App's OpenAPI document. */
  readonly "alidade:document": object | null;
}
