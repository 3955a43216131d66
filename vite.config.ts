import { fileURLToPath } from 'node:url';
import { type Connect, defineConfig } from 'vite';

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** Vite refuses a path with a malformed escape. The application has a page that explains it. */
const answerMalformedPaths = ({ middlewares }: { middlewares: Connect.Server }): void => {
  middlewares.use((request, _response, next) => {
    try {
      decodeURI(request.url!);
    } catch {
      request.url = request.originalUrl = '/';
    }
    next();
  });
};

// Serves and builds the demo against the source. The package itself is built by scripts/build.js.
export default defineConfig({
  plugins: [
    {
      name: 'malformed-paths',
      configureServer: answerMalformedPaths,
      configurePreviewServer: answerMalformedPaths,
    },
  ],
  resolve: {
    alias: [
      { find: /^pair-spa$/, replacement: source('index.ts') },
      { find: 'pair-spa/style.css', replacement: source('style/index.css') },
      { find: /^pair-spa\/(admin|sync|api|sqlite)$/, replacement: source('$1/index.ts') },
    ],
  },
  optimizeDeps: { entries: ['index.html'] },
  server: { host: '127.0.0.1' },
  build: { outDir: '.cache/demo', target: 'es2022' },
});
