/** `stubguard/mocha`: the load hook, plus automatic reset and verification. */
import { manageLifetimes } from './runners/mocha/adapter';
import { findMocha, releaseDependencies } from './runners/mocha/running-mocha';
import './register';

const found = findMocha();
if (found) {
  manageLifetimes(found.mocha);
  releaseDependencies(found.folder);
}
