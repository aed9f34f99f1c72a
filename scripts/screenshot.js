// Makes docs/inspector.svg: runs the real inspector on the bookshop in tmux, and draws what is on
// that terminal's screen.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";

const [COLUMNS, ROWS] = [132, 33];
const [CELL_WIDTH, CELL_HEIGHT, MARGIN] = [8.4, 17, 14];
const [BACKGROUND, FOREGROUND] = ["#161b22", "#e6edf3"];
const COLOURS = { 31: "#ff7b72", 32: "#56d364", 33: "#e3b341", 36: "#56d4dd" };
/** Fonts leave gaps between box characters, so these are drawn: the sides that each one reaches. */
const LIGHT = { "─": "lr", "│": "ud", "┌": "rd", "┐": "ld", "└": "ru", "┘": "lu", "├": "udr" };
const HEAVY = { "━": "lr", "┃": "ud", "┏": "rd", "┓": "ld", "┗": "ru", "┛": "lu" };

async function capture() {
  const folder = mkdtempSync(join(tmpdir(), "alidade-"));
  const tmux = (...words) =>
    execFileSync("tmux", ["-u", "-f", "/dev/null", "-S", join(folder, "tmux"), ...words], {
      encoding: "utf8",
      env: { ...process.env, NO_COLOR: "", FORCE_COLOR: "1" },
    });
  async function waitFor(text) {
    for (let tries = 0; !tmux("capture-pane", "-p").includes(text); tries++) {
      if (tries === 600) throw new Error(`The inspector never showed "${text}"`);
      await setTimeout(100);
    }
  }
  const command =
    "--import=tsx --conditions=@alidade/source cli/bin.ts inspect examples/bookshop/app.ts";
  const size = ["-x", `${COLUMNS}`, "-y", `${ROWS}`];
  tmux(
    "new-session",
    "-d",
    ...size,
    process.execPath,
    ...command.split(" "),
    ";",
    "set",
    "status",
    "off",
  );
  try {
    await waitFor("Books.add");
    tmux("send-keys", "/Books.add", "Enter", "Escape");
    await waitFor("› POST   /v1/books ");
    await waitFor("Books.list");
    return tmux("capture-pane", "-p", "-e", "-N").trimEnd().split("\n");
  } finally {
    tmux("kill-server");
    rmSync(folder, { recursive: true });
  }
}

function restyled(style, code) {
  if (code === 0) return {};
  const changes = {
    1: { bold: true },
    2: { dim: true },
    7: { inverse: true },
    22: { bold: false, dim: false },
    27: { inverse: false },
    39: { colour: undefined },
  };
  return { ...style, ...(COLOURS[code] ? { colour: COLOURS[code] } : changes[code]) };
}

/** Each word, gap and run of one box character, with its place and style. A style outlasts its line. */
function piecesOf(lines) {
  let style = {};
  return lines.flatMap((line, row) => {
    let column = 0;
    // oxlint-disable-next-line no-control-regex -- These are the terminal's own escapes.
    const tokens = line.matchAll(/\x1b\[([\d;]*)m|([─━])\2*|[─-╿]| +|[^\x1b ─-╿]+/g);
    return [...tokens].flatMap(([text, codes]) => {
      if (codes !== undefined) style = codes.split(";").map(Number).reduce(restyled, style);
      if (codes !== undefined) return [];
      column += text.length;
      return { text, row, column: column - text.length, ...style };
    });
  });
}

const round = (number) => Number(number.toFixed(1));

function draw({ text, row, column, bold, dim, inverse, colour = FOREGROUND }) {
  const [x, y, width] = [column * CELL_WIDTH, row * CELL_HEIGHT, text.length * CELL_WIDTH].map(
    round,
  );
  const paint = inverse ? BACKGROUND : dim ? "#8b949e" : colour;
  const sides = LIGHT[text[0]] ?? HEAVY[text[0]];
  if (sides) {
    const [across, down] = [round(width / 2), CELL_HEIGHT / 2];
    const arms = { l: `h-${across}`, r: `h${across}`, u: `v-${down}`, d: `v${down}` };
    const path = sides.replaceAll(/./g, (side) => `M${round(x + across)} ${y + down}${arms[side]}`);
    return `<path d="${path}" stroke="${paint}"${text[0] in HEAVY ? ' stroke-width="2"' : ""}/>`;
  }
  const block = `<rect x="${x}" y="${y}" width="${round(width + 0.5)}" height="${CELL_HEIGHT}" fill="${colour}"/>`;
  const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  const weight = bold ? ' font-weight="bold"' : "";
  const word = `<text x="${x}" y="${y + 13}" textLength="${width}" fill="${paint}"${weight}>${escaped}</text>`;
  return (inverse ? block : "") + (text.trim() ? word : "");
}

const lines = await capture();
const width = round(COLUMNS * CELL_WIDTH + 2 * MARGIN);
const height = lines.length * CELL_HEIGHT + 2 * MARGIN;
const svg = [
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}">`,
  `<rect width="100%" height="100%" rx="8" fill="${BACKGROUND}"/>`,
  `<g transform="translate(${MARGIN} ${MARGIN})" font-size="14" font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" stroke-linecap="square">`,
  piecesOf(lines).map(draw).join(""),
  "</g></svg>",
];
writeFileSync("docs/inspector.svg", `${svg.join("\n")}\n`);
