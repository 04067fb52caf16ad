import { parseNameAddress, parseUri, type SipMessage } from '#sip';

/** Where a request is bound: its Request-URI, and the Route values that it has yet to visit. */
export interface Course {
  readonly uri: string;
  readonly routes: readonly string[];
}

export function uriIn(route: string | undefined): string {
  return parseNameAddress(route ?? '')?.uri ?? '';
}

function isLoose(uri: string): boolean {
  return parseUri(uri)?.params.has('lr') ?? false;
}

/** RFC 3261 §16.4: the course with this proxy taken off it. `routed` says that it was on it. */
export function courseOf(request: SipMessage, isOurs: (uri: string) => boolean): Course & { readonly routed: boolean } {
  const all = request.headers('Route');
  // A strict router has put our Record-Route into the Request-URI, and the target at the end of Route.
  const displaced = all.length > 0 && isOurs(request.uri) && isLoose(request.uri) && !parseUri(request.uri)?.user;
  const ahead = displaced ? all.slice(0, -1) : all;
  const foreign = ahead.findIndex((route) => !isOurs(uriIn(route)));
  const routes = foreign < 0 ? [] : ahead.slice(foreign);
  return { uri: displaced ? uriIn(all.at(-1)) : request.uri, routes, routed: routes.length < all.length };
}

/** RFC 3261 §16.6 step 6: a strict router expects itself in the Request-URI. */
export function forNextHop(course: Course): Course {
  const [next, ...later] = course.routes;
  if (next === undefined || isLoose(uriIn(next))) return course;
  return { uri: uriIn(next), routes: [...later, `<${course.uri}>`] };
}
