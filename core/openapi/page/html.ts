import { SafeHtml } from "../../templates/safe-html.ts";

type Piece = SafeHtml | string | false | undefined | readonly Piece[];

/** `SafeHtml.of`, for values that may also be lists or be left out. */
export function markup(strings: TemplateStringsArray, ...pieces: Piece[]): SafeHtml {
  return SafeHtml.of(strings, ...pieces.map(flattened));
}

function flattened(piece: Piece): SafeHtml | string {
  if (piece instanceof SafeHtml || typeof piece !== "object") return piece || "";
  return new SafeHtml(piece.map((each) => markup`${each}`.toString()).join(""));
}
