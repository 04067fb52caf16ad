import { SaxesParser } from 'saxes';

/** Every element of a document, in order. Throws unless its UTF-8 form is well-formed XML 1.0. */
export function elementsOf(xml) {
  const parser = new SaxesParser();
  const elements = [];
  const open = [];
  parser.on('opentag', ({ name, attributes }) => {
    const element = { name, attributes: { ...attributes }, text: '' };
    elements.push(element);
    open.push(element);
  });
  parser.on('text', (text) => open.length > 0 && (open.at(-1).text += text));
  parser.on('closetag', () => open.pop());
  parser.write(Buffer.from(xml).toString()).close();
  return elements;
}

export const named = (elements, wanted) => elements.filter(({ name }) => name === wanted);
