export { type ChallengeKind, type Credentials, type CredentialsRow, DigestClient } from './client.ts';
export { DIGEST_ALGORITHMS, type DigestAlgorithm, type DigestRequest, type Qop } from './response.ts';
export { DigestServer, type DigestServerOptions, type Verdict } from './server.ts';
export { type Challenge, parseChallenges } from './syntax.ts';
