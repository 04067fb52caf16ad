import { fieldsOf, type Field } from '../message/fields.ts';
import type { Line } from '../message/lines.ts';
import { editsOf, MUTATIONS, type Depth, type Mutation } from '../message/mutations.ts';
import type { Baseline } from './baselines.ts';
import type { Subject } from './subjects.ts';

/** A class of mutation on a field of a subject. */
export interface Spot {
  readonly subject: string;
  readonly line: Line;
  readonly field: Field;
  readonly mutation: Mutation;
  readonly depth: Depth;
}

/** A device parses a field once for all methods. These it also acts on, in another way for each. */
const ACTED_ON =
  /^(?:[\w-]+|sdp\.[cm]|Via\.branch|(?:From|To)\.tag|CSeq\.\w+|start\.user|sdp\.m\.(?:port|format)|\S*Authorization\.response|(?:Call-ID|Contact|Content-\w+|Max-Forwards|(?:Proxy-)?Require)\.value|Content-Type\.\w+)$/;

const CORE =
  /^(?:start\.(?:method|user|host)|Via\.(?:host|port|branch)|(?:From|Contact)\.(?:display|user|host|tag)|To\.user|Call-ID\.value|CSeq\.\w+|Content-Length\.value)$/;
/** A device compares these with a few words, or passes over them. */
const KEYWORD =
  /\.(?:scheme|protocol|network|family)$|^sdp\.(?:[tr]|c#2)(?:\.|$)|^(?:Via#2|Diversion|Alert-Info|Referred-By|Path)\./;

/** The other codecs of the plain offer add no field to the first. */
function isMoreOfTheSame({ name, group }: Line): boolean {
  return group === undefined && name.startsWith('sdp.rtpmap#');
}

/** Nothing, for a field that has been tried enough in the subjects before. */
function depthOf(subject: Subject, line: Line, field: Field, isNew: boolean): Depth | undefined {
  const isPlain = line.group === undefined;
  if (subject.name === 'INVITE' && isPlain && CORE.test(field.name)) return 2;
  if (subject.own?.test(line.name)) return KEYWORD.test(field.name) ? 0 : 1;
  if (subject.onlyOwn) return undefined;
  if (isNew) return KEYWORD.test(field.name) || (subject.inDialog && !isPlain && line.inBody) ? 0 : 1;
  return ACTED_ON.test(field.name) ? 0 : undefined;
}

/** Every field meets every class that applies to it: outside a dialog, and again inside one. */
export function spotsOf(baselines: readonly Baseline[]): Spot[] {
  const seen = new Set<string>();
  const spots: Spot[] = [];
  for (const { subject, lines } of baselines) {
    for (const line of lines.filter((each) => each.text !== '' && !isMoreOfTheSame(each))) {
      for (const field of fieldsOf(line)) {
        const key = `${subject.inDialog} ${field.name}`;
        const depth = depthOf(subject, line, field, !seen.has(key));
        if (depth === undefined) continue;
        seen.add(key);
        for (const mutation of MUTATIONS.filter((each) => editsOf(each, field, line, 0).length > 0))
          spots.push({ subject: subject.name, line, field, mutation, depth });
      }
    }
  }
  return spots;
}
