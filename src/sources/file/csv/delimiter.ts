import { type Line, linesOf } from './split.js';

// On a tie the earlier wins: commas are the likeliest to be mere text.
const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_LINES = 200;

interface Fit {
  readonly delimiter: string;
  /** The share of rows that have the commonest width. */
  readonly share: number;
  readonly width: number;
}

function fitOf(delimiter: string, lines: readonly Line[]): Fit {
  const widths = lines.map((line) => line.cells.length);
  const count = (width: number): number => widths.filter((other) => other === width).length;
  const [width = 0] = [...new Set(widths)].filter((each) => each > 1).sort((a, b) => count(b) - count(a) || b - a);
  // A file of one column may have the character in a few of its cells.
  const plausible =
    widths[0] === width ||
    widths.slice(widths.length >> 1).every((each) => each > 1) ||
    count(width) * 2 > widths.length;
  return { delimiter, width, share: plausible && width > 0 ? count(width) / widths.length : 0 };
}

/** The character that splits the first rows most evenly, or `fallback` if none splits them. */
export function detectDelimiter(text: string, fallback: string): string {
  const sample = text.split('\n', SAMPLE_LINES).join('\n');
  const present = DELIMITERS.filter((delimiter) => sample.includes(delimiter));
  const fits = present.map((delimiter) => fitOf(delimiter, [...linesOf(sample, delimiter)]));
  const [best] = fits.filter((fit) => fit.share > 0).sort((a, b) => b.share - a.share || b.width - a.width);
  return best?.delimiter ?? fallback;
}
