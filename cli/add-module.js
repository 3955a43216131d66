import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError, createFiles, readTemplate } from './files.js';

const MODELS = 'src/models/index.ts';
const MODULES = 'src/modules/index.ts';

const RESERVED_MODULES = ['ajax', 'api', 'raw'];
/** What the written files import or use, which a record's class cannot also be called. */
const RESERVED_CLASSES = [
  'ActiveRecord',
  'Collection',
  'Controller',
  'EditView',
  'Form',
  'Index',
  'ListView',
  'Model',
  'Module',
  'OrderOptions',
  'Promise',
  'TemplateResult',
  'View',
];

const capitalize = (name) => name[0].toUpperCase() + name.slice(1);
const separate = (name, mark) => name.replace(/(?<!^)[A-Z]/g, (letter) => mark + letter).toLowerCase();

function classFor(name) {
  const singular = capitalize(
    name.replace(/(?<=..)ies$/, 'y').replace(/(?<=ss|sh|ch|x|tus)es$|(?<=[^su])s$/, ''),
  );
  return RESERVED_CLASSES.includes(singular) ? `${singular}Record` : singular;
}

/** Adds an item at the end of an exported list or object. False if the file has no such thing. */
function register(path, exported, item, importLine = '') {
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  const declaration = new RegExp(
    `^export const ${exported}\\b[^=]*= [[{](?:[^]*?(?=^[\\]}];)|.*(?=[\\]}];))`,
    'm',
  );
  if (!declaration.test(text)) return false;
  const append = (start) => `${start.trimEnd().replace(/(?<![[{,])$/, ',')}\n  ${item},\n`;
  writeFileSync(path, importLine + text.replace(declaration, append));
  return true;
}

export function addModule(name) {
  if (!/^[a-z][a-zA-Z\d]*$/.test(name))
    throw new UsageError(
      `A module's name is a plural in camelCase, such as "orders" or "orderLines", not "${name}".`,
    );
  if (RESERVED_MODULES.includes(name))
    throw new UsageError(`"${name}" has a meaning of its own in URLs, and cannot name a module.`);
  if (!existsSync('package.json'))
    throw new UsageError('There is no package.json here. Run this in the folder of an application.');

  const record = classFor(name);
  const recordFile = separate(record, '-');
  const names = {
    Samples: capitalize(name),
    sample_table: separate(name, '_'),
    samples: name,
    Sample: record,
    sample: recordFile,
  };
  const rename = (text) => text.replace(/Samples|sample_table|samples|Sample|sample/g, (word) => names[word]);
  const files = new Map(
    [...readTemplate('module')].map(([path, text]) => [join('src', rename(path)), rename(text)]),
  );
  createFiles(files);

  const entry = `${name}: () => import('./${name}/index.js')`;
  const hasModel = register(MODELS, 'models', record, `import { ${record} } from './${recordFile}.js';\n`);
  const hasModule = register(MODULES, 'modules', entry);
  return [
    ...[...files.keys()].map((path) => `Wrote ${path}`),
    hasModel ? `Listed ${record} in ${MODELS}` : `Now add ${record} to your store's models.`,
    hasModule
      ? `Listed ${name} in ${MODULES}`
      : `Now add src/modules/${name} to the modules that you pass to configure().`,
  ].join('\n');
}
