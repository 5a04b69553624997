/** CPU-bound code that nobody patches. */
const fs = require('node:fs');
const { serve } = require('../measure');

const WORK = {
  acorn() {
    const [{ parse }, text] = [require('acorn'), fs.readFileSync(require.resolve('lodash'), 'utf8')];
    return () => parse(text, { ecmaVersion: 2020 });
  },
  lodash() {
    const _ = require('lodash');
    const rows = _.times(2000, (i) => ({ id: (i * 7919) % 2000, tags: [`t${i % 13}`, `t${i % 7}`], owner: { name: `user name ${i % 97}` } }));
    return () => [
      _.isEqual(_.cloneDeep(rows), rows), _.sortBy(rows, ['owner.name', 'id']), _.groupBy(rows, 'tags[0]'),
      _.uniq(_.flatMap(rows, 'tags')), _.map(rows, (row) => _.camelCase(row.owner.name)), _.merge({}, rows),
    ];
  },
};

serve(WORK[process.argv[2]]());
