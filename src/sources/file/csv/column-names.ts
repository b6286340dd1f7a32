import { quoted } from '../../../model/suggest.js';
import { fileError } from '../../../text/file-error.js';
import type { Line } from './split.js';

/** What `Shop ID`, `shop_id` and `shopId` have in common. A leading underscore counts: `_id` is not `id`. */
export function folded(name: string): string {
  return name
    .normalize('NFC')
    .trim()
    .toLowerCase()
    .replace(/(?!^)[\s_-]/g, '');
}

/** A name for each cell of the header, in a known spelling where there is one; empty where the cell is. */
export function columnNames(header: Line, known: readonly string[], path: string): string[] {
  const written = header.cells.map((cell) => cell.trim());
  const unclaimed = known.filter((name) => !written.includes(name));
  const names = written.map((cell) =>
    cell === '' || known.includes(cell) ? cell : (unclaimed.find((name) => folded(name) === folded(cell)) ?? cell),
  );
  for (const [index, name] of names.entries()) {
    const first = names.indexOf(name);
    if (name === '' || first === index) continue;
    throw fileError(path, header.number, `columns ${first + 1} and ${index + 1} are both ${quoted(name)}. Rename one.`);
  }
  return names;
}
