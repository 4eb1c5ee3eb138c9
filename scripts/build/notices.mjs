// The licence notices of all that a package of trimbin holds: what is bundled, what is loaded from beside the build,
// and the native libraries that licences/embedded.json says were compiled into those.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { DECODERS } from './decoders.mjs';

const read = (path) => readFileSync(path, 'utf8');
/** Their code is copied or compiled into the build, and so passes no bundler. */
const BUILT_IN = ['@evan/opus', 'assemblyscript', ...Object.values(DECODERS)].map((name) => `node_modules/${name}`);

function section(title, ...texts) {
  return [`${'='.repeat(79)}\n${title}`, ...texts.map((text) => text.trim())].join('\n\n');
}

/** `bundled` has the paths of the files that went into bundles. */
export function noticesFor(bundled) {
  const embedded = JSON.parse(read('licences/embedded.json'));
  const locked = Object.entries(JSON.parse(read('package-lock.json')).packages);
  const folders = new Set([
    ...[...bundled].flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
    ...locked.flatMap(([folder, { dev }]) => (folder && !dev && existsSync(folder) ? folder : [])),
    ...BUILT_IN,
  ]);
  const referred = new Set();
  const referTo = (licence) => {
    if (!existsSync(`licences/${licence}.txt`)) return `Its licence is at https://spdx.org/licenses/${licence}.html.`;
    referred.add(licence);
    return `The text of ${licence} is at the end of this file.`;
  };
  const sections = [...folders].sort().map((folder) => {
    const { name, version, license, author } = JSON.parse(read(`${folder}/package.json`));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
    const texts = files.map((file) => read(`${folder}/${file}`));
    if (files.length === 0)
      texts.push(`Copyright ${author?.name || author || `the authors of ${name}`}. ${referTo(license)}`);
    // It is written as additions to the GPL.
    if (license?.startsWith('LGPL-3')) texts.push(referTo('GPL-3'));
    for (const { name: library, holders, licence, source } of embedded[name] ?? []) {
      texts.push(`It holds ${library}, copyright ${holders}, with source at ${source}. ${referTo(licence)}`);
    }
    return section(`${name} ${version} (${license})`, ...texts);
  });
  const texts = [...referred].sort().map((licence) => section(licence, read(`licences/${licence}.txt`)));
  return `${[section('trimbin', read('LICENSE')), ...sections, ...texts].join('\n\n')}\n`;
}
