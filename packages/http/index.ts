export type { HttpOptions } from './actor.ts';
export { HttpEndpoint, openHttp } from './endpoint.ts';
export { schemaProblems } from './match/schema.ts';
export { HttpMessage } from './message/message.ts';
