// The worker's half of Web Push, for importScripts(). A message is JSON: { title, body, url, icon, badge, tag }.

function readMessage(data) {
  try {
    return { ...data.json() };
  } catch {
    return { title: data?.text() };
  }
}

self.addEventListener('push', (event) => {
  const { title = '', body, icon, badge, tag, url, data } = readMessage(event.data);
  const options = { body, icon, badge, tag, data: { pairUrl: url ?? data?.url ?? '' } };
  event.waitUntil(self.registration.showNotification(title, options));
});

async function openRoute(given) {
  const { scope } = self.registration;
  const asked = URL.canParse(given, scope) ? new URL(given, scope).href : scope;
  // A notification leads nowhere but into the application.
  const url = asked.startsWith(scope) ? asked : scope;
  const pages = await self.clients.matchAll({ type: 'window', includeUncontrolled: true });
  const page = pages.find((client) => client.url.startsWith(scope));
  if (!page) return self.clients.openWindow(url);
  page.postMessage({ pairRoute: url });
  return page.focus();
}

self.addEventListener('notificationclick', (event) => {
  const url = event.notification.data?.pairUrl;
  if (url === undefined) return;
  event.notification.close();
  event.waitUntil(openRoute(url));
});
