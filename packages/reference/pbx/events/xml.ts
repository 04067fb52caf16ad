/** Markup, and whatever XML 1.0 cannot carry at all. */
const UNSAFE = /[&<>"']|[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

export function escaped(text: string): string {
  return text.replace(UNSAFE, (character) =>
    `&<>"'`.includes(character) ? `&#${character.charCodeAt(0)};` : '\uFFFD',
  );
}

/** `content` is XML already. An attribute without a value is left out. */
export function element(
  name: string,
  attributes: Readonly<Record<string, string | undefined>>,
  ...content: readonly string[]
): string {
  const given = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escaped(value)}"`,
  );
  return `<${name}${given.join('')}>${content.join('')}</${name}>`;
}
