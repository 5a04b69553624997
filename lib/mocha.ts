/** `stubguard/mocha`: the load hook, plus automatic reset and verification. */
import { manageLifetimes } from './plugin/lifetimes';
import { findMocha, releaseDependencies } from './plugin/running-mocha';
import './register';

const found = findMocha();
if (found) {
  manageLifetimes(found.mocha);
  releaseDependencies(found.folder);
}
