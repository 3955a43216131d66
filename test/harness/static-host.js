import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';

const TYPES = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.webmanifest': 'application/json',
};

/**
 * Serves a folder as a static host would: with no rewrites, a strict content security policy, and the folder's
 * 404.html for what is missing. Gives its origin.
 */
export async function serveFolder(test, folder) {
  const server = createServer(({ url }, response) => {
    const path = join(folder, new URL(url, 'http://host').pathname.replace(/\/$/, '/index.html'));
    const isFound = existsSync(path) && statSync(path).isFile();
    const file = isFound ? path : join(folder, '404.html');
    const status = isFound ? 200 : url === '/favicon.ico' ? 204 : 404;
    response.writeHead(status, {
      'Content-Type': TYPES[extname(file)] ?? 'text/plain',
      'Content-Security-Policy': "default-src 'self'",
    });
    response.end(existsSync(file) ? readFileSync(file) : '');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  test.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Collects a page's breaches of the policy. A request to any other host is one. */
export async function watchPolicy(page) {
  const breaches = [];
  await page.exposeFunction('reportBreach', (breach) => breaches.push(breach));
  await page.addInitScript(() =>
    addEventListener('securitypolicyviolation', ({ violatedDirective, blockedURI, sourceFile }) =>
      window.reportBreach(`${violatedDirective} ${blockedURI} ${sourceFile}`),
    ),
  );
  return breaches;
}
