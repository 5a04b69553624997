/** `stubguard/mocha`: the load hook, plus automatic reset and verification. */
import './register';
import { releaseDependencies } from './runners/dependencies';
import { setUp } from './runners/lifetimes';
import { manageLifetimes } from './runners/mocha/adapter';
import { findMochas } from './runners/mocha/running-mocha';

setUp();
for (const { mocha, folder } of findMochas()) {
  manageLifetimes(mocha);
  releaseDependencies(folder);
}
