export type DecimalMark = '.' | ',';

function notation(mark: DecimalMark, groups: string): RegExp {
  const whole = `0|[1-9]\\d*|[1-9]\\d{0,2}([${groups}])\\d{3}(?:\\1\\d{3})*`;
  // Without a sign or a fraction, as in 12E3, an E is more likely part of a code.
  const exponent = `[eE][+-]\\d+|(?<=[${mark}]\\d+)[eE]\\d+`;
  return new RegExp(`^[-−]?(?:(?:${whole})(?:[${mark}]\\d+)?|[${mark}]\\d+)(?:${exponent})?$`);
}

const SPACES = " \u00a0\u202f'’";
const NOTATIONS = { '.': notation('.', `,${SPACES}`), ',': notation(',', `.${SPACES}`) };
const NOT_OF_THE_VALUE = { '.': /[^\d.eE+-]/g, ',': /[^\d,eE+-]/g };
const PLAIN = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

const digitsOf = (text: string): string => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');

/** Undoes a spreadsheet's formats for money: `$5`, `5 €`, `(5)` and `5-`, and full-width digits. */
export function bareFigure(cell: string): string {
  return cell
    .replace(/[\uff08-\uff19]/g, (wide) => wide.normalize('NFKC'))
    .replace(/\s?\p{Sc}\s?/u, '')
    .trim()
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
}

/** The cell as JavaScript spells a number, if it is one with this decimal mark. */
export function plainNumber(cell: string, mark: DecimalMark): string | undefined {
  if (mark === '.' && PLAIN.test(cell)) return cell;
  if (!NOTATIONS[mark].test(cell)) return undefined;
  return cell.replace('−', '-').replace(NOT_OF_THE_VALUE[mark], '').replace(',', '.');
}

function losesNothing(plain: string, number: number): boolean {
  if (!/e/i.test(plain)) {
    if (plain.length <= 15) return true;
    if (Math.abs(number) > Number.MAX_SAFE_INTEGER) return false;
  }
  const spelt = String(number);
  return spelt === plain || digitsOf(spelt) === digitsOf(plain);
}

function exactNumber(cell: string, mark: DecimalMark): number | undefined {
  const plain = plainNumber(cell, mark);
  if (plain === undefined) return undefined;
  const number = Number(plain);
  // Adding zero turns -0 into 0.
  return losesNothing(plain, number) ? number + 0 : undefined;
}

/** The cells as numbers, if each is one that loses nothing by it. */
export function exactNumbers(cells: Iterable<string>, mark: DecimalMark): (number | null)[] | undefined {
  const numbers: (number | null)[] = [];
  for (const cell of cells) {
    const trimmed = cell.trim();
    const number = trimmed === '' ? null : exactNumber(trimmed, mark);
    if (number === undefined) return undefined;
    numbers.push(number);
  }
  return numbers;
}
