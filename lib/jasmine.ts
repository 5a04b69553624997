/** `stubguard/jasmine`: the load hook, plus automatic reset and verification. */
import './register';
import { requireCache } from './hosts/node/internals';
import { packageOf } from './modules/packages';
import { releaseDependencies } from './runners/dependencies';
import { manageLifetimes } from './runners/jasmine/adapter';
import { setUp } from './runners/lifetimes';

setUp();
manageLifetimes();
const runner = Object.keys(requireCache()).map(packageOf).find((owner) => owner?.name === 'jasmine');
if (runner) releaseDependencies(runner.folder);
