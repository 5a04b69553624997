/** `stubguard/mocha`: the load hook, plus automatic reset and verification. */
import { surviveCacheClearing } from './loader/install';
import { manageLifetimes } from './plugin/mocha';
import { findMocha, releaseDependencies } from './plugin/running-mocha';
import './register';

const found = findMocha();
if (found) {
  manageLifetimes(found.mocha);
  releaseDependencies(found.folder);
}
surviveCacheClearing();
