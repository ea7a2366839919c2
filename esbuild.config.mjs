// Builds src/generated/ (the wasm modules and Node's worker, as strings that survive any bundler), then dist/.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { basename, dirname, resolve } from 'node:path';
import { build, transform } from 'esbuild';

const GENERATED = 'src/generated';
/** Packages that nearly every run of the command loads. */
const ALWAYS_LOADED = /^(@assemblyscript\/loader|commander|csv-parse)(\/|$)/;
/** Packages that `require` Node's modules, which fails once a user has bundled them into an ES module. */
const REQUIRE_BUILTINS = /^(chardet|iconv-lite|pngjs)(\/|$)/;
/** The folders of assembly/ that each wasm module is made from. */
const OWN_SOURCES = { scanner: /^scan\b/, sparse: /^(sparse|simd)\b/ };
const KERNEL_SOURCES = /^(?!(scan|sparse)\b)/;
const CHARTS = 'node_modules/echarts/dist/echarts';
const FOR_NODE = { bundle: true, metafile: true, platform: 'node', target: 'node20' };
const FOR_BROWSER = { bundle: true, metafile: true, platform: 'browser', target: 'es2022' };
const AS_COMMONJS = { ...FOR_NODE, format: 'cjs', supported: { 'dynamic-import': false } };

function writeConstants(file, constants) {
  const lines = Object.entries(constants).map(
    ([name, value]) => `export const ${name}: ${typeof value} = ${JSON.stringify(value)};\n`,
  );
  writeFileSync(`${GENERATED}/${file}.ts`, lines.join(''));
}

/** Compiles a target of asconfig.json unless its sources are unchanged, and returns the path of the module. */
async function compile(target, ...entries) {
  const isSource = (name) => name.endsWith('.ts') && (OWN_SOURCES[target] ?? KERNEL_SOURCES).test(name);
  const sources = readdirSync('assembly', { recursive: true }).filter(isSource);
  const digest = ['asconfig.json', 'node_modules/assemblyscript/package.json']
    .concat(sources.map((name) => `assembly/${name}`))
    .reduce((hash, file) => hash.update(readFileSync(file)), createHash('sha256'))
    .digest('hex');
  const [output, stamp] = [`${GENERATED}/${target}.wasm`, `${GENERATED}/${target}.sha256`];
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return output;
  const { main } = await import('assemblyscript/asc');
  const { error } = await main([...entries, '--target', target, '--outFile', output], { stderr: process.stderr });
  if (error) throw new Error(`${entries[0]} did not compile: ${error.message}`);
  writeFileSync(stamp, digest);
  return output;
}

/**
 * Bytes as ASCII, in base 80 from character 40: one digit for a small byte, and for the rest a prefix above 79 and a digit.
 * Adding 3 makes 0xfd, which opens every SIMD instruction, small. It gzips 10% smaller than hexadecimal, and base64 is worse.
 */
function spellBytes(bytes) {
  const digits = [...bytes].flatMap((byte) => {
    const value = (byte + 3) & 255;
    return value < 80 ? [value] : [79 + Math.floor(value / 80), value % 80];
  });
  return Buffer.from(digits.map((digit) => digit + 40)).toString('ascii');
}

async function embedKernel() {
  // A folder's own exports.ts adds to the functions of index.ts.
  const more = readdirSync('assembly')
    .map((folder) => `assembly/${folder}/exports.ts`)
    .filter(existsSync);
  const bytes = readFileSync(await compile('threaded', 'assembly/index.ts', ...more));
  // Two names with their lengths, then the kind of import. The flags of the memory's limits come next.
  const memoryImport = Buffer.from('\x03env\x06memory\x02');
  const memoryFlagsOffset = bytes.indexOf(memoryImport) + memoryImport.length;
  if (bytes[memoryFlagsOffset] !== 0b11) throw new Error('The kernel must import a shared memory as env.memory.');
  writeConstants('kernel', { kernelText: spellBytes(bytes), memoryFlagsOffset });
}

async function embedWorker() {
  const options = { entryPoints: ['src/hosts/node/worker.ts'], format: 'cjs', minify: true, write: false };
  const result = await build({ ...FOR_NODE, ...options });
  writeConstants('node-worker', { nodeWorkerSource: result.outputFiles[0].text });
  return result;
}

function readManifest(folder) {
  return JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
}

function canRequire(specifier) {
  try {
    const file = createRequire(import.meta.url).resolve(specifier);
    let folder = dirname(file);
    while (!existsSync(`${folder}/package.json`)) folder = dirname(folder);
    return file.endsWith('.cjs') || (file.endsWith('.js') && readManifest(folder).type !== 'module');
  } catch {
    return false;
  }
}

/** Decides each import of a package by src/. `pathOutside` says what to load instead, or nothing to bundle it. */
function packages(pathOutside) {
  async function decide({ path, importer }) {
    const outside = importer.startsWith(resolve('src')) && (await pathOutside(path));
    return outside ? { path: outside, external: true } : undefined;
  }
  return { name: 'packages', setup: ({ onResolve }) => onResolve({ filter: /^[@a-z]/ }, decide) };
}

function importablePath(specifier) {
  return specifier.startsWith('echarts/') ? './echarts.js' : specifier;
}

const conversions = new Map();

/** Node before 20.19 cannot require an ES module, so a package that has no other form is converted. */
function requirablePath(specifier) {
  if (specifier.startsWith('echarts/')) return './echarts.cjs';
  if (isBuiltin(specifier) || canRequire(specifier)) return specifier;
  const path = `./converted/${specifier}.cjs`;
  const options = { ...FOR_NODE, entryPoints: [specifier], outfile: `dist/${path}`, format: 'cjs' };
  if (!conversions.has(path)) conversions.set(path, build(options));
  return path;
}

/** Turns each `require` of one of Node's modules into an `import`. */
const importBuiltins = {
  name: 'import-builtins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[a-z]/ }, ({ path, kind }) =>
      kind === 'require-call' && isBuiltin(path)
        ? { path: path.replace('node:', ''), namespace: 'builtin' }
        : undefined,
    );
    onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `import builtin from 'node:${path}'; module.exports = builtin;`,
    }));
  },
};

/** All that we ask of the loader is an instance, which is not worth 2 KB of download for a page and again for its worker. */
const withoutLoader = {
  name: 'without-loader',
  setup: ({ onLoad }) =>
    onLoad({ filter: /@assemblyscript.loader/ }, () => ({
      contents: 'export const instantiateSync = (...args) => ({ instance: new WebAssembly.Instance(...args) });',
    })),
};

function writeLicences(destination, results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((input) => input.match(/.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = readManifest(folder);
    const nested = existsSync(`${folder}/licenses`) ? readdirSync(`${folder}/licenses`) : [];
    const texts = readdirSync(folder)
      .filter((file) => /^(licen[cs]e|notice)\b/i.test(file))
      .concat(nested.map((file) => `licenses/${file}`));
    return [`## ${name} ${version} (${license})`, ...texts.map((file) => readFileSync(`${folder}/${file}`, 'utf8'))];
  });
  writeFileSync(`${destination}/LICENSES.md`, `# Packages bundled in this folder\n\n${notices.flat().join('\n\n')}\n`);
}

/** One set of declarations serves both module systems: ES modules may import CommonJS, but not the other way round. */
function writeTypes() {
  const tsc = ['node_modules/typescript/bin/tsc', '--emitDeclarationOnly', '--noCheck'];
  execFileSync(process.execPath, tsc, { stdio: 'inherit' });
  rmSync('dist/types/generated', { recursive: true });
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
  for (const file of ['index.d.ts', 'index.d.cts', 'browser.d.ts']) {
    writeFileSync(`dist/${file}`, `export * from './types/${file.split('.')[0]}.js';\n`);
  }
}

/** esbuild escapes strings but not patterns, and one wide character doubles the memory that a script takes. */
function inAscii(source) {
  return source.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** One CommonJS script, which starts far sooner than a graph of ES modules. */
async function buildCommand() {
  const program = await build({
    ...AS_COMMONJS,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/cli.cjs',
    // Names are kept, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    plugins: [packages((path) => (ALWAYS_LOADED.test(path) ? undefined : requirablePath(path)))],
  });
  writeFileSync('dist/cli.cjs', inAscii(readFileSync('dist/cli.cjs', 'utf8')));
  writeFileSync('dist/cli.js', "import './cli.cjs';\n");
  return program;
}

/** ECharts is a package of 60 MB, of which reports load one file. That file ships, once for each module system. */
function copyCharts() {
  copyFileSync(`${CHARTS}.esm.min.mjs`, 'dist/echarts.js');
  copyFileSync(`${CHARTS}.min.js`, 'dist/echarts.cjs');
  return { metafile: { inputs: { [CHARTS]: {}, 'node_modules/zrender': {} } } };
}

/** The tables of options also hold the command line's help, which a page has no use for. */
const withoutHelp = {
  name: 'without-help',
  setup: ({ onLoad }) =>
    onLoad({ filter: /src.\w+.(run-)?options\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/\b(help|valueName|group): (['"])(?:\\.|(?!\2).)*\2,?/g, ''),
      loader: 'ts',
    })),
};

const lateChoice = {
  name: 'late-choice',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\.\/choice\.js$/ }, () => ({ path: resolve('src/hosts/browser/late-choice.ts') })),
};

/** One ES module, in which the code that workers run too is the function `sharedCode`: see hosts/browser/worker.ts. */
async function buildForBrowsers() {
  const common = { ...FOR_BROWSER, format: 'esm', outdir: 'dist', write: false };
  const split = await build({
    ...common,
    entryPoints: ['src/browser.ts', 'src/hosts/browser/worker.ts'],
    entryNames: '[name]',
    chunkNames: 'shared',
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    splitting: true,
    plugins: [
      withoutLoader,
      withoutHelp,
      lateChoice,
      packages((path) => path.startsWith('echarts/') && importablePath(path)),
    ],
  });
  const textOf = (name) => split.outputFiles.find(({ path }) => basename(path) === name).text;
  // Syntax that a user's bundler might rewrite with helpers from outside the function is rewritten here, inside it.
  const supported = { 'class-field': false, 'class-private-field': false, 'object-rest-spread': false };
  const { code } = await transform(textOf('shared.js'), { format: 'esm', supported });
  // Values pass by position, since the names of an object's fields would not be minified.
  const [exporting, importing] = [/\nexport \{([^}]*)\};\n$/, /^import \{([^}]*)\} from "\.\/shared\.js";/];
  const pairsIn = (text, pattern) =>
    pattern
      .exec(text)[1]
      .split(',')
      .map((item) => item.trim().split(' as '));
  const locals = new Map(pairsIn(code, exporting).map((names) => [names.at(-1), names[0]]));
  const used = pairsIn(textOf('browser.js'), importing);
  // Apart from the code, the kernel's text compresses better, and so does the code.
  const [kernel] = /^var kernelText = .*\n/m.exec(code);
  const body = code
    .replace(kernel, '')
    .replace(exporting, () => `\nreturn [${used.map((names) => locals.get(names[0]))}];\n`);
  const page = textOf('browser.js').replace(
    importing,
    () => `const [${used.map((names) => names.at(-1))}] = sharedCode();`,
  );
  mkdirSync('dist', { recursive: true });
  writeFileSync('dist/browser.js', `${kernel}function sharedCode() {\n${body}}\n${page}`);
  return split;
}

async function buildPackage(worker) {
  const bareKernel = await compile('bare', 'assembly/standalone/index.ts');
  rmSync('dist', { recursive: true, force: true });
  const bundles = await Promise.all([
    build({
      ...FOR_NODE,
      format: 'esm',
      splitting: true,
      outdir: 'dist',
      chunkNames: 'node-[name]-[hash]',
      entryPoints: ['src/index.ts'],
      plugins: [importBuiltins, packages((path) => (REQUIRE_BUILTINS.test(path) ? undefined : importablePath(path)))],
    }),
    buildForBrowsers(),
    build({
      ...AS_COMMONJS,
      entryPoints: ['src/index.ts'],
      outfile: 'dist/index.cjs',
      plugins: [packages(requirablePath)],
    }),
    buildCommand(),
  ]);
  copyFileSync(bareKernel, 'dist/kernel.wasm');
  writeLicences('dist', [worker, ...bundles, copyCharts(), ...(await Promise.all(conversions.values()))]);
  writeTypes();
}

async function buildSparkEngine() {
  const folder = 'spark/src/wasmeans_spark';
  const options = { entryPoints: ['src/hosts/spark/main.ts'], outfile: `${folder}/engine.cjs` };
  writeLicences(folder, [await build({ ...AS_COMMONJS, ...options })]);
}

mkdirSync(GENERATED, { recursive: true });
await embedKernel();
const scanner = readFileSync(await compile('scanner', 'assembly/scan/index.ts'));
writeConstants('scanner', { scannerBase64: scanner.toString('base64') });
const sparse = readFileSync(await compile('sparse', 'assembly/sparse/index.ts'));
writeConstants('sparse', { sparseBase64: sparse.toString('base64') });
const worker = await embedWorker();
if (!process.argv.includes('--generate-only')) await Promise.all([buildPackage(worker), buildSparkEngine()]);
