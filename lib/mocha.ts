/** `stubguard/mocha`: the load hook, plus automatic reset and verification. */
import { releaseDependencies } from './runners/dependencies';
import { setUp } from './runners/lifetimes';
import { manageLifetimes } from './runners/mocha/adapter';
import { findMochas } from './runners/mocha/running-mocha';
import './register';

setUp();
for (const { mocha, folder } of findMochas()) {
  manageLifetimes(mocha);
  releaseDependencies(folder);
}
