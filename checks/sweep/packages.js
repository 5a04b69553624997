/** The swept packages: a version, and the expressions whose values are swept. The default is what `require` gives. */
const imported = (name) => `await import('${name}')`;
const required = (name) => `require('${name}')`;
const dual = (name) => [required(name), imported(name)];

module.exports = {
  // A client of one model, as the generator would make it. It has nothing to connect to.
  '@prisma/client': [
    '7.10.1',
    `new (require('@prisma/client/runtime/client').getPrismaClient({
      runtimeDataModel: { models: { User: { fields: [{ name: 'id', kind: 'scalar', type: 'Int' }] } }, enums: {}, types: {} },
      parameterizationSchema: { strings: [], graph: 'AAAA' }, previewFeatures: [], activeProvider: 'postgresql', inlineSchema: '',
    }))({ adapter: { provider: 'postgres', adapterName: 'none', connect() {} } })`,
  ],
  '@vue/reactivity': [
    '3.5.48',
    required('@vue/reactivity'),
    "(({ reactive, readonly }) => ({ open: reactive({ __proto__: { inherited() {} }, own() {} }), shut: readonly({ own() {} }) }))(require('@vue/reactivity'))",
  ],
  ajv: ['8.20.0'],
  async: ['3.2.6'],
  axios: ['1.22.0', ...dual('axios')],
  bluebird: ['3.7.2'],
  chalk: ['5.6.2', imported('chalk')],
  commander: ['14.0.3', ...dual('commander')],
  dayjs: ['1.11.23'],
  envalid: [
    '8.2.0',
    required('envalid'),
    "require('envalid').cleanEnv({ HOOK: '' }, { HOOK: require('envalid').makeValidator(() => () => {})() })",
  ],
  eventemitter3: ['5.0.4'],
  express: ['5.3.0'],
  'fs-extra': ['11.4.1'],
  graphql: ['16.15.0'],
  handlebars: ['4.7.10'],
  immer: ['11.2.15', ...dual('immer')],
  immutable: ['5.2.1'],
  ioredis: ['6.2.0'],
  jsdom: [
    '26.1.0',
    "(({ localStorage, Storage, Element, HTMLElement }) => ({ localStorage, Storage, Element, HTMLElement }))(new (require('jsdom').JSDOM)('', { url: 'http://localhost/' }).window)",
  ],
  lodash: ['4.18.1'],
  luxon: ['3.7.2'],
  mobx: [
    '7.1.8',
    required('mobx'),
    "{ plain: require('mobx').observable({ count: 1, add() {} }), store: require('mobx').makeAutoObservable(new class { field = () => {}; add() {} }) }",
  ],
  moment: ['2.31.0'],
  mongoose: ['8.24.15'],
  'p-queue': ['9.3.5', imported('p-queue')],
  pino: ['10.4.0'],
  ramda: ['0.32.0'],
  rxjs: ['7.8.2'],
  semver: ['7.8.6'],
  underscore: ['1.13.8'],
  uuid: ['9.0.1', ...dual('uuid')],
  validator: ['13.15.35'],
  winston: ['3.19.0'],
  ws: ['8.23.4'],
  yaml: ['2.9.1'],
  // Its CommonJS exports are frozen, and swapping all of them takes a minute.
  zod: ['4.6.7', "require('zod').util", imported('zod')],
};
