import { ConfigurationError } from "../configuration-error.ts";
import { splitPath } from "../http/target.ts";
import { PATH_TYPES, type PathTypeName, type PathValues } from "../schema/path-types.ts";
import { didYouMean } from "../suggest.ts";

export interface PathParameter {
  readonly name: string;
  readonly type: PathTypeName;
}

/** A route's full path, parsed. A segment is a literal or a parameter. */
export interface PathTemplate {
  /** As declared, with single slashes: `/books/{id:uuid}`. */
  readonly text: string;
  readonly segments: readonly (string | PathParameter)[];
  readonly parameters: readonly PathParameter[];
}

type ParametersIn<Path> = Path extends `${string}{${infer Inside}}${infer Rest}`
  ? (Inside extends `${infer Name}:${infer Type extends PathTypeName}`
      ? { [Key in Name]: PathValues[Type] }
      : { [Key in Inside]: string }) &
      ParametersIn<Rest>
  : unknown;

type EachPath<Path> = Path extends readonly (infer Each)[]
  ? EachPath<Each>
  : Path extends string
    ? ParametersIn<Path> & {}
    : never;
type NamesOf<Union> = Union extends unknown ? keyof Union : never;
type ValueOf<Union, Name> = Union extends unknown
  ? Name extends keyof Union
    ? Union[Name]
    : undefined
  : never;

/** The values that a path gives. Of several paths, one that only some have may be `undefined`. */
export type PathParameters<Path> = {
  [Name in NamesOf<EachPath<Path>>]: ValueOf<EachPath<Path>, Name>;
};

export function joinPaths(...paths: readonly string[]): string {
  return `/${splitPath(paths.join("/")).join("/")}`;
}

export function parsePath(path: string): PathTemplate {
  const segments = splitPath(path).map(parseSegment);
  const parameters = segments.filter((segment) => typeof segment !== "string");
  for (const [index, parameter] of parameters.entries()) {
    const { name, type } = parameter;
    if (parameters.findIndex((other) => other.name === name) < index) {
      throw new ConfigurationError(`The path names "${name}" twice. Rename one of them.`);
    }
    if (type === "path" && parameter !== segments.at(-1)) {
      throw new ConfigurationError(
        `{${name}:path} takes the rest of the path, so it must be last.`,
      );
    }
  }
  return { text: joinPaths(path), segments, parameters };
}

function parseSegment(segment: string): string | PathParameter {
  const [, name, type = "str"] = /^\{([\p{L}_$][\p{L}\d_$-]*)(?::(.*))?\}$/u.exec(segment) ?? [];
  if (name === undefined) return literal(segment);
  if (isPathType(type)) return { name, type };
  const types = Object.keys(PATH_TYPES);
  throw new ConfigurationError(
    `Unknown path type "${type}".${didYouMean(type, types)} The types are ${types.join(", ")}.`,
  );
}

function literal(segment: string): string {
  const refuse = (mend: string) =>
    new ConfigurationError(`"${segment}" would never match. ${mend}`);
  if (/[{}]/.test(segment)) throw refuse("A parameter is a whole segment: {name:type}.");
  if (segment.startsWith(":")) throw refuse(`Write a parameter as {${segment.slice(1)}:str}.`);
  if (segment.startsWith("*")) throw refuse("Take the rest of a path with {rest:path}.");
  if (/[?#]/.test(segment)) throw refuse('Declare query parameters in the "query" option.');
  if (/%[\da-f]{2}/i.test(segment)) throw refuse("Write the characters themselves, not escapes.");
  return segment;
}

function isPathType(name: string): name is PathTypeName {
  return Object.hasOwn(PATH_TYPES, name);
}
