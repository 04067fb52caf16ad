/** Which headers a message must and may have: RFC 3261 §20, Tables 2 and 3, and the RFC of each later method. */
import type { HeaderName } from './header-rules.ts';

type Table<Test> = Readonly<Partial<Record<HeaderName, Test>>>;

const ALL = /^/;
const NOT_ACK_OR_CANCEL = /^(?!ACK$|CANCEL$)/;
const NEGOTIATING = /^(?!ACK$|CANCEL$|MESSAGE$)/;
const INVITE = /^INVITE$/;

/** By method. */
export const IN_REQUEST: { readonly must: Table<RegExp>; readonly may: Table<RegExp> } = {
  must: {
    Contact: /^(?:INVITE|SUBSCRIBE|NOTIFY|REFER|UPDATE)$/,
    Event: /^(?:SUBSCRIBE|NOTIFY|PUBLISH)$/,
    RAck: /^PRACK$/,
    'Refer-To': /^REFER$/,
    'Subscription-State': /^NOTIFY$/,
  },
  may: {
    'User-Agent': ALL,
    Accept: NEGOTIATING,
    'Accept-Encoding': NEGOTIATING,
    'Accept-Language': NEGOTIATING,
    'Alert-Info': INVITE,
    Allow: NOT_ACK_OR_CANCEL,
    'Allow-Events': /^(?:INVITE|OPTIONS|SUBSCRIBE|NOTIFY)$/,
    Authorization: ALL,
    'Call-Info': /^(?:INVITE|OPTIONS|REGISTER|MESSAGE|UPDATE|PUBLISH)$/,
    Contact: /^(?:REGISTER|OPTIONS)$/,
    'Content-Disposition': /^(?!CANCEL$)/,
    'Content-Language': /^(?!CANCEL$)/,
    Date: ALL,
    Expires: /^(?:INVITE|REGISTER|SUBSCRIBE|PUBLISH|MESSAGE)$/,
    'In-Reply-To': /^(?:INVITE|MESSAGE)$/,
    'MIME-Version': NEGOTIATING,
    Organization: /^(?:INVITE|OPTIONS|REGISTER|MESSAGE|SUBSCRIBE|PUBLISH)$/,
    'P-Asserted-Identity': /^(?:INVITE|OPTIONS|BYE|SUBSCRIBE|NOTIFY|REFER)$/,
    Priority: /^(?:INVITE|MESSAGE|SUBSCRIBE|PUBLISH)$/,
    'Proxy-Authorization': /^(?!CANCEL$)/,
    'Proxy-Require': NOT_ACK_OR_CANCEL,
    Reason: /^(?:BYE|CANCEL)$/,
    'Record-Route': /^(?!REGISTER$|MESSAGE$|PUBLISH$)/,
    'Referred-By': /^(?:INVITE|REFER)$/,
    Replaces: INVITE,
    'Reply-To': /^(?:INVITE|MESSAGE)$/,
    Require: NOT_ACK_OR_CANCEL,
    Route: ALL,
    'Session-Expires': /^(?:INVITE|UPDATE)$/,
    'SIP-If-Match': /^PUBLISH$/,
    Subject: /^(?:INVITE|MESSAGE|PUBLISH)$/,
    Supported: NEGOTIATING,
    Timestamp: ALL,
  },
};

/** By status and method, as in `200 INVITE`. */
export const IN_RESPONSE: typeof IN_REQUEST = {
  must: {
    Accept: /^415/,
    Allow: /^405/,
    Contact: /^(?:(?!100)[12].. INVITE|2.. (?:SUBSCRIBE|REFER|UPDATE))$/,
    Expires: /^2.. (?:SUBSCRIBE|PUBLISH)$/,
    'Min-Expires': /^423/,
    'Min-SE': /^422/,
    'Proxy-Authenticate': /^407/,
    Require: /^421/,
    'SIP-ETag': /^2.. PUBLISH$/,
    Unsupported: /^420/,
    'WWW-Authenticate': /^401/,
  },
  may: {
    Server: ALL,
    Accept: /^2.. (?:INVITE|OPTIONS|REGISTER)$/,
    'Alert-Info': /^180 INVITE$/,
    Allow: /^... (?!CANCEL$)/,
    'Authentication-Info': /^2.. (?!CANCEL$)/,
    'Call-Info': / (?:INVITE|OPTIONS|REGISTER)$/,
    Contact: /^(?:3.. (?!CANCEL$)|2.. (?:REGISTER|OPTIONS)$)/,
    Date: ALL,
    'Error-Info': /^[3-6]/,
    Organization: / (?:INVITE|OPTIONS|REGISTER)$/,
    'Record-Route': /^(?:18.|2..) INVITE$/,
    'Retry-After': /^(?:404|413|480|486|500|503|600|603)/,
    'Session-Expires': /^2.. (?:INVITE|UPDATE)$/,
    Supported: /^2.. (?!MESSAGE$)/,
    Timestamp: ALL,
    Warning: ALL,
  },
};
