import { Box, Text, type TextProps, useInput, useStdout } from "ink";
import { memo, useEffect, useState } from "react";
import type { Line, Style } from "../text/line.ts";
import { type Frame, frameOf } from "./frame.ts";
import type { Inspector } from "./inspector.ts";
import { keysIn } from "./keys.ts";

const REFRESH_MS = 500;

/** Draws an inspector, and gives it the keyboard. */
export function Screen({ inspector }: { inspector: Inspector }) {
  useInput((input, key) => inspector.press(keysIn(input, key)));
  const { header, stacked, panes, footer } = useFrame(inspector);
  return (
    <Box flexDirection="column">
      <Row spans={header} />
      <Box flexDirection={stacked ? "column" : "row"}>
        {panes.map((lines, index) => (
          <Rows key={index} lines={lines} />
        ))}
      </Box>
      <Rows lines={footer} />
    </Box>
  );
}

function useFrame(inspector: Inspector): Frame {
  const { stdout } = useStdout();
  // Ink clears the terminal for every frame that fills it, which flickers, so one row is left.
  const [draw] = useState(
    () => () =>
      frameOf(inspector, { width: stdout.columns || 80, height: (stdout.rows || 24) - 1 }),
  );
  const [frame, setFrame] = useState(draw);
  useEffect(() => {
    const update = () => {
      const next = draw();
      setFrame((last) => (JSON.stringify(last) === JSON.stringify(next) ? last : next));
    };
    const timer = setInterval(() => inspector.refresh(), REFRESH_MS);
    inspector.on("change", update);
    stdout.on("resize", update);
    inspector.refresh();
    return () => {
      clearInterval(timer);
      inspector.off("change", update);
      stdout.off("resize", update);
    };
  }, [inspector, stdout, draw]);
  return frame;
}

function Rows({ lines }: { lines: readonly Line[] }) {
  return (
    <Box flexDirection="column" flexShrink={0}>
      {lines.map((spans, index) => (
        <Row key={index} spans={spans} />
      ))}
    </Box>
  );
}

/** Laying text out is most of what a frame costs, so a row that has not changed is left alone. */
const Row = memo(
  ({ spans }: { spans: Line }) => (
    <Box height={1} flexShrink={0}>
      <Text wrap="truncate">
        {spans.map(({ text, style }, index) => (
          <Text key={index} {...propsOf(style)}>
            {text}
          </Text>
        ))}
      </Text>
    </Box>
  ),
  (last, next) => JSON.stringify(last) === JSON.stringify(next),
);

function propsOf(style: Style): TextProps {
  if (style === "plain") return {};
  if (style === "dim") return { dimColor: true };
  if (style === "bold" || style === "inverse") return { [style]: true };
  return process.env.NO_COLOR ? {} : { color: style };
}
