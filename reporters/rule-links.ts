export interface RuleLink {
  readonly name: string;
  readonly url: string;
}

const REFERENCE = /RFC ?(\d{1,5})|(?:§ ?|Appendix )(\d+(?:\.\d+)*|[A-Z](?:\.\d+)*\b)/g;

/** A link for each section in a rule such as `RFC 3261 §10.2, §10.3; RFC 3581`. Other standards have none. */
export function ruleLinks(rule: string): RuleLink[] {
  const links: RuleLink[] = [];
  let rfc: string | undefined;
  for (const citation of rule.split(';').map((part) => part.trim())) {
    if (!citation.startsWith('§')) rfc = undefined;
    for (const [, number, section] of citation.matchAll(REFERENCE)) {
      rfc = number ?? rfc;
      if (rfc === undefined) continue;
      // A section replaces the link to the whole RFC that precedes it.
      if (section !== undefined && links.at(-1)?.name === `RFC ${rfc}`) links.pop();
      links.push(linkTo(rfc, section));
    }
  }
  return links;
}

function linkTo(rfc: string, section: string | undefined): RuleLink {
  const url = `https://www.rfc-editor.org/rfc/rfc${rfc}.html`;
  if (section === undefined) return { name: `RFC ${rfc}`, url };
  return { name: `RFC ${rfc} §${section}`, url: `${url}#${/^\d/.test(section) ? 'section' : 'appendix'}-${section}` };
}
