import type { Chance } from "./chance.ts";

/** How to write one string format. Hosts and addresses are reserved ones (RFC 2606, 3849, 5737). */
export interface Format {
  /** An everyday value, of the given length if the format can stretch. */
  ordinary(chance: Chance, length?: number): string;
  /** Valid values that programs often mishandle. */
  readonly unusual: readonly string[];
  /** Values that no reading of the format allows. */
  readonly broken: readonly string[];
  /** A document's own examples may name real hosts, so they are not drawn on. */
  readonly namesHost?: boolean;
}

const hex = (chance: Chance, length: number) => chance.text("0123456789abcdef", length);
const two = (chance: Chance, least: number, most: number) =>
  String(chance.integer(least, most)).padStart(2, "0");
const day = (c: Chance) => `${c.integer(2001, 2037)}-${two(c, 1, 12)}-${two(c, 1, 28)}`;
const clock = (c: Chance) => `${two(c, 0, 23)}:${two(c, 0, 59)}:${two(c, 0, 59)}`;

function stretching(before: string, after: string): Format["ordinary"] {
  const fixed = before.length + after.length;
  return (chance, length = fixed + 8) => before + chance.word(Math.max(1, length - fixed)) + after;
}

const DAYS = [
  "2024-02-29",
  "2000-02-29",
  "2023-12-31",
  "2021-01-01",
  "2023-01-31",
  "2024-03-31",
  "1970-01-01",
  "1969-12-31",
  "1900-01-01",
  "2038-01-20",
  "0001-01-01",
  "9999-12-31",
];

const email: Format = {
  ordinary: stretching("", "@example.com"),
  unusual: [
    "a+tag@example.com",
    "first.last@mail.example.org",
    "o'brien@example.com",
    "UPPER@EXAMPLE.COM",
    "1@example.net",
    "a_b-c@a-b.example",
    `${"a".repeat(64)}@example.com`,
  ],
  broken: ["not-an-email", "a@", "@example.com"],
  namesHost: true,
};

const uri: Format = {
  ordinary: stretching("https://example.com/", ""),
  unusual: [
    "http://example.com",
    "https://example.com:8443/a/../b?c=d&c=e#f",
    "https://a.test/",
    "https://user:pass@example.com/",
    "https://example.com/%E2%82%AC%20",
    "http://192.0.2.1/",
    "http://[2001:db8::1]/",
    "ftp://example.org/a",
    "mailto:a@example.com",
    "urn:example:a",
  ],
  broken: ["not a uri", "://"],
  namesHost: true,
};

const reference: Format = {
  ...uri,
  unusual: [...uri.unusual, "", "/", "../a", "?a=b", "#a", "//example.com"],
  broken: [],
};

const hostname: Format = {
  ordinary: stretching("", ".test"),
  unusual: ["example.com", "EXAMPLE.ORG", "1.a-b.example", "xn--bcher-kva.example", "invalid"],
  broken: ["not a host", "-a..test"],
  namesHost: true,
};

const uuid: Format = {
  ordinary: (c) => `${hex(c, 8)}-${hex(c, 4)}-4${hex(c, 3)}-a${hex(c, 3)}-${hex(c, 12)}`,
  unusual: [
    "00000000-0000-0000-0000-000000000000",
    "ffffffff-ffff-ffff-ffff-ffffffffffff",
    "ABCDEF01-2345-4678-9ABC-DEF012345678",
    "01890a5d-ac96-774b-bcce-b302099a8057",
  ],
  broken: ["not-a-uuid", "zzzzzzzz-zzzz-4zzz-azzz-zzzzzzzzzzzz"],
};

const base64: Format = {
  ordinary: (chance, length = 8) => chance.word(Math.ceil(length / 4) * 4),
  unusual: ["", "AA==", "AAA=", "+/+/", "//79"],
  broken: ["not base64!"],
};

const only = (ordinary: Format["ordinary"], ...unusual: string[]): Format => ({
  ordinary,
  unusual,
  broken: [],
});

const FORMATS: Readonly<Record<string, Format>> = {
  date: { ordinary: day, unusual: DAYS, broken: ["not-a-date", "2023-13-01", "2023-02-30"] },
  "date-time": {
    ordinary: (chance) => `${day(chance)}T${clock(chance)}Z`,
    unusual: [
      ...DAYS.map((date) => `${date}T00:00:00Z`),
      "2023-12-31T23:59:59.999Z",
      "2024-06-01T12:00:00.123456789Z",
      "2024-06-01T12:00:00.000Z",
      "2024-01-01T00:30:00+14:00",
      "2024-12-31T23:30:00-12:00",
      "2024-06-01T12:00:00+05:45",
    ],
    broken: ["not-a-date", "2023-13-01T00:00:00Z", "2023-01-01T25:00:00Z"],
  },
  time: {
    ordinary: (chance) => `${clock(chance)}Z`,
    unusual: ["00:00:00Z", "23:59:59.999Z", "12:00:00+05:45", "00:00:00-12:00"],
    broken: ["not-a-time", "25:00:00Z"],
  },
  duration: {
    ordinary: (chance) => `PT${chance.integer(1, 59)}M`,
    unusual: ["PT0S", "P1W", "P1M", "P1Y2M3DT4H5M6S", "PT36H", "P9999Y"],
    broken: ["not-a-duration"],
  },
  ipv4: {
    ordinary: (chance) => `192.0.2.${chance.integer(1, 254)}`,
    unusual: ["192.0.2.0", "198.51.100.255", "203.0.113.1"],
    broken: ["not-an-address", "192.0.2.256"],
    namesHost: true,
  },
  ipv6: {
    ordinary: (chance) => `2001:db8::${hex(chance, 4)}`,
    unusual: ["2001:db8::", "2001:0DB8:0000:0000:0000:0000:0000:0001", "::ffff:192.0.2.1"],
    broken: ["not-an-address", "2001:db8::1::2"],
    namesHost: true,
  },
  email,
  "idn-email": { ...email, unusual: [...email.unusual, "é@example.com"] },
  uri,
  url: uri,
  iri: { ...uri, unusual: [...uri.unusual, "https://example.com/名前"] },
  "uri-reference": reference,
  "iri-reference": reference,
  "uri-template": { ...reference, unusual: ["https://example.com/{a}{?b,c}", "{+a}"] },
  hostname,
  "idn-hostname": { ...hostname, unusual: [...hostname.unusual, "bücher.example"] },
  uuid,
  guid: uuid,
  byte: base64,
  base64,
  base64url: { ...base64, unusual: ["", "AA", "-_-_"] },
  cidrv4: only((chance) => `192.0.2.0/${chance.integer(24, 32)}`),
  cidrv6: only((chance) => `2001:db8::/${chance.integer(32, 128)}`),
  "iso-time": only(clock, "00:00:00", "23:59:59.999"),
  "iso-date-time": only((chance) => `${day(chance)}T${clock(chance)}`),
  "json-pointer": only(stretching("/", ""), "", "/", "/a~1b/~0", "/0/-"),
  "json-pointer-uri-fragment": only(stretching("#/", ""), "#"),
  "relative-json-pointer": only(stretching("0/", ""), "0", "1#"),
  "json-string": only(stretching('{"a":"', '"}'), "null", "[]", "0", '""'),
  regex: { ...only(stretching("^", "$"), "", ".*", "[a-z]+|\\d"), broken: ["(", "[a"] },
  decimal: only((chance) => `${chance.integer(1, 99)}.${two(chance, 0, 99)}`, "0", "-0.01"),
  int64: only((chance) => `${chance.integer(1, 999)}`, "0", "-1", "9223372036854775807"),
};

export function formatNamed(name: string | undefined): Format | undefined {
  return name !== undefined && Object.hasOwn(FORMATS, name) ? FORMATS[name] : undefined;
}

/** The format that a property's name suggests, for the many documents that state none. */
export function formatSuggestedBy(name: string): Format | undefined {
  if (/e-?mail(_?address)?$/i.test(name)) return email;
  if (/(^|[_-])ur[il]$|Ur[il]$|UR[IL]$/.test(name)) return uri;
  if (/(^|[_-])(host(_?name)?|domain)$|(Host([nN]ame)?|Domain)$/.test(name)) return hostname;
  return /(^|[_-])date$|Date$/.test(name) ? FORMATS.date : undefined;
}

/** The format of a pattern for addresses, which would otherwise be filled with made-up hosts. */
export function formatSpelledBy(pattern: RegExp): Format | undefined {
  if (pattern.test("abcdefgh")) return undefined;
  if (pattern.source.includes("@") && pattern.test("abcdefgh@example.com")) return email;
  if (/http|:\\\//.test(pattern.source) && pattern.test("https://example.com/abcdefgh")) return uri;
  return pattern.test("192.0.2.1") && !pattern.test("192.0.2") ? FORMATS.ipv4 : undefined;
}
