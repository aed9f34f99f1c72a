const RESERVED_NAME = /(^|\.)(example\.(com|org|net)|test|example|invalid)$/i;
const ENDINGS = [".test", ".example.com", ".example.org", ".example.net"];

/** A host name that is a whole text, or that of an address or a URL. */
const HOST_NAME = /(?<=^|@|\/\/)(?:[a-z\d-]+\.)+[a-z]{2,}(?=$|[:/?#])/i;

export function namesReservedHost(text: string): boolean {
  return RESERVED_NAME.test(HOST_NAME.exec(text)?.[0] ?? "");
}

/**
 * Letters drawn for a pattern may spell someone's host. This gives the text with a reserved name in
 * its place, of the same length if possible, unless the pattern demands just that ending.
 */
export function withReservedHost(text: string, allows: (text: string) => boolean): string {
  const [host] = HOST_NAME.exec(text) ?? [];
  if (host === undefined || RESERVED_NAME.test(host)) return text;
  const before = (ending: string) =>
    host.slice(0, Math.max(1, host.length - ending.length)).replace(/[.-]$/, "a");
  const names = [
    ...ENDINGS.map((ending) => before(ending) + ending),
    ...ENDINGS.flatMap((ending) => [host.slice(0, host.indexOf(".")) + ending, `www${ending}`]),
    ...ENDINGS.slice(1).map((ending) => ending.slice(1)),
  ];
  return (
    [...names, ...names.map((name) => name.toUpperCase())]
      .map((name) => text.replace(HOST_NAME, name))
      .find(allows) ?? text
  );
}
