export { checkData, type CheckedData, type CheckOptions } from './check.ts';
export { readCsv, type CsvOptions, type CsvRow, type CsvTable } from './csv.ts';
export { decodeText, type DecodeOptions } from './decode-text.ts';
export { inlineDocument, readDocument, writeDocument, type DataDocument, type Path } from './document.ts';
export { Mistakes } from './mistakes.ts';
export { readBytes, readTextFile, type ReadTextOptions } from './read.ts';
export { SchemaSet, type Schema } from './schema.ts';
export { nearMiss } from './suggest.ts';
export { isTable } from './schema.ts';
