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

/** The other codecs of the plain offer add no field to the first. */
function isMoreOfTheSame({ name, group }: Line): boolean {
  return group === undefined && name.startsWith('sdp.rtpmap#');
}

/** Nothing, for a field that has been tried enough in the subjects before. */
function depthOf(subject: Subject, line: Line, field: Field, isNew: boolean): Depth | undefined {
  const isPlain = line.group === undefined;
  if (subject.name === 'INVITE') return isPlain && !line.inBody && !line.name.endsWith('Authorization') ? 2 : 1;
  if (subject.own?.test(line.name)) return 1;
  if (subject.onlyOwn) return undefined;
  if (isNew) return isPlain || !line.inBody ? 1 : 0;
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
