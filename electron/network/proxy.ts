import type { Agent } from 'node:http';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { KeyriteError } from '../../shared/errors';
import { isLoopback } from '../../shared/url';

export interface Proxy {
  host: string;
  agent: Agent;
}

/** The proxy that `https_proxy`, `http_proxy`, `all_proxy` and `no_proxy` choose for a URL. */
export function proxyFor(url: URL, ca: string[] | undefined): Proxy | undefined {
  const setting = getProxyForUrl(url.href);
  if (!setting) return undefined;
  // A bare host:port is given the target's scheme, but every other tool takes it to mean plain http.
  const explicit = Object.values(process.env).includes(setting);
  let proxy: URL | undefined;
  try {
    proxy = new URL(explicit ? setting : setting.replace(/^https:/, 'http:'));
  } catch {
    // Refused below, without the value: it may hold a password.
  }
  if (proxy?.protocol !== 'http:' && proxy?.protocol !== 'https:') {
    throw new KeyriteError(
      'invalid-value',
      'The proxy variable is not an http or https URL. Set it like https_proxy=http://proxy.example:3128.',
    );
  }
  // Another machine's loopback is not ours, and plain http must not leave this one.
  if (isLoopback(url.hostname) && !isLoopback(proxy.hostname)) return undefined;
  const agent =
    url.protocol === 'https:' ? new HttpsProxyAgent(proxy, { ca }) : new HttpProxyAgent(proxy, { ca });
  return { host: proxy.host, agent };
}
