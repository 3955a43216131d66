import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { it } from 'node:test';

it('gives no two built-in texts one key, since all share one table', () => {
  const source = new URL('../../src/', import.meta.url);
  const keys = readdirSync(source, { recursive: true })
    .filter((path) => path.endsWith('.ts'))
    .flatMap((path) => {
      const code = readFileSync(new URL(path, source), 'utf8');
      const english = path.endsWith('en.ts') ? code : /^ {2}en: \{\n(.*?)^ {2}\}/ms.exec(code)?.[1];
      return english?.match(/(?<=^ +)[A-Z_]+(?=:)/gm) ?? [];
    });
  assert.ok(keys.length > 200);
  assert.deepEqual(
    keys.filter((key, index) => keys.indexOf(key) < index),
    [],
  );
});
