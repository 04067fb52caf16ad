const SCIENTIFIC = /^[+-]?\d(?:[.,]\d+)?E\+\d+$/i;
/** A whole number, as a spreadsheet with decimals or digit grouping writes it. */
export const FORMATTED_NUMBER = /^[+-]?(?:\d+[.,]0{1,2}|\d{1,3}(?:[.,'’]\d{3})+)$/;
export const FORMULA_ERROR = /^#(?:NAME\?|VALUE!|REF!|NUM!|DIV\/0!|N\/A|#+)$/;

export const SPOILED: string =
  'a spreadsheet has changed this value into a form such as 4.41E+11, 1001.0 or #NAME?. ' +
  'Format the column as text and enter it again.';

export function isSpoiled(cell: string): boolean {
  return SCIENTIFIC.test(cell) || FORMULA_ERROR.test(cell);
}

/** An apostrophe is how people make a spreadsheet keep leading zeros. */
export function withoutApostrophe(cell: string): string {
  return cell.replace(/^'(?=\+?\d+$)/, '');
}
