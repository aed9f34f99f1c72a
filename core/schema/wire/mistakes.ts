import { ConfigurationError } from "../../configuration-error.ts";
import { isIncomplete, reachable, type WireField, type WireType } from "./wire-type.ts";

interface Located {
  path: readonly string[];
}

/** A type that cannot go one way, or not without a route's type encoders and decoders. */
export class CannotTravelError extends ConfigurationError {}

function located({ path }: Located, message: string): string {
  return path.length > 0 ? `at "${path.join(".")}", ${message}` : message;
}

export function mistake(place: Located, message: string): CannotTravelError {
  return new CannotTravelError(located(place, message));
}

export function checkNames(fields: readonly WireField[], place: Located): void {
  const owners = new Map<string, string>();
  for (const { name, wireName } of fields) {
    if (name === "__proto__" || wireName === "__proto__") {
      throw new ConfigurationError(located(place, 'a field cannot be named "__proto__".'));
    }
    const rival = owners.get(wireName);
    if (rival !== undefined) {
      const clash = `the fields "${rival}" and "${name}" would both travel as "${wireName}"`;
      throw new ConfigurationError(located(place, `${clash}. Change one in renameFields.`));
    }
    owners.set(wireName, name);
  }
}

export function checkPipes(root: WireType): void {
  for (const { shape } of reachable(root)) {
    if (shape.kind === "pipe" && shape.after && isIncomplete(shape.travels)) {
      throw new CannotTravelError(
        "A transform needs its whole input, but a required field of it is hidden from requests. Give the field a default.",
      );
    }
  }
}
