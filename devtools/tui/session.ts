import type { Outline } from "../snapshot/model.ts";
import type { About, Subject } from "../subject/subject.ts";
import type { Line } from "../text/line.ts";
import type { Dialog } from "./view.ts";

/** What all the views share. */
export class Session {
  readonly subject: Subject;
  readonly about: About;
  outline: Outline;
  reveal: boolean;
  dialog: Dialog | undefined;
  /** Shown above the footer until the next key. */
  notice: Line | undefined;

  static async open(subject: Subject, reveal = false): Promise<Session> {
    const [about, outline] = await Promise.all([subject.about(), subject.outline({ reveal })]);
    return new Session(subject, about, outline, reveal);
  }

  private constructor(subject: Subject, about: About, outline: Outline, reveal: boolean) {
    this.subject = subject;
    this.about = about;
    this.outline = outline;
    this.reveal = reveal;
  }

  open(dialog: Dialog): void {
    this.dialog = dialog;
  }

  close(): void {
    this.dialog = undefined;
  }

  async toggleReveal(): Promise<void> {
    this.reveal = !this.reveal;
    this.outline = await this.subject.outline({ reveal: this.reveal });
  }
}

/** How one view hands over to another. A route is known by its index in the outline. */
export interface Navigation {
  selectedRoute(): number | undefined;
  compose(route: number): Promise<void>;
  fuzz(route: number): void;
  /** Puts text on the clipboard, and shows it. */
  copy(what: string, text: string): void;
}
