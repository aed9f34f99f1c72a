const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const MONTH = `(?<month>${MONTHS.join("|")})`;
const TIME = String.raw`(?<time>\d\d:\d\d:\d\d)`;

/** Today's form, and the two old ones that a recipient must still accept. */
const FORMS = [
  String.raw`^\w{3}, (?<day>\d\d) ${MONTH} (?<year>\d{4}) ${TIME} GMT$`,
  String.raw`^\w{3,6}day, (?<day>\d\d)-${MONTH}-(?<year>\d\d) ${TIME} GMT$`,
  String.raw`^\w{3} ${MONTH} (?<day>[ \d]\d) ${TIME} (?<year>\d{4})$`,
].map((form) => new RegExp(form));

/** The time that an HTTP date names (RFC 9110, section 5.6.7), or `NaN` for any other text. */
export function parseHttpDate(text: string): number {
  const parts = FORMS.map((form) => form.exec(text)?.groups).find(Boolean);
  if (!parts) return NaN;
  const { year = "", month = "", day = "", time = "" } = parts;
  const monthNumber = String(MONTHS.indexOf(month) + 1).padStart(2, "0");
  return Date.parse(`${withCentury(year)}-${monthNumber}-${day.replace(" ", "0")}T${time}Z`);
}

/** Two digits mean the latest such year that is at most 50 years ahead. */
function withCentury(year: string): string {
  if (year.length !== 2) return year;
  const latest = new Date().getUTCFullYear() + 50;
  return String(latest - ((latest - Number(year)) % 100));
}
