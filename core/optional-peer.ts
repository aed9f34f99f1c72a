import { createRequire } from "node:module";
import { ConfigurationError } from "./configuration-error.ts";

/**
 * Loads a package that only some users install, or says how to get it. It uses `require`, since a
 * top-level `await` would shut out apps that are compiled to CommonJS.
 */
export function requirePeer<Module>(specifier: string, neededBy: string): Module {
  const require = createRequire(import.meta.url);
  try {
    require.resolve(specifier);
  } catch (cause) {
    const name = /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0];
    const message = `${neededBy} needs the package "${name}". Install it: npm install ${name}`;
    throw new ConfigurationError(message, { cause });
  }
  return require(specifier) as Module;
}
