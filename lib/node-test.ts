/** `stubguard/node-test`: the load hook, plus automatic reset and verification. */
import './register';
import { setUp } from './runners/lifetimes';
import { manageLifetimes } from './runners/node-test/adapter';
import { whenTestsAreDefined } from './runners/node-test/test-class';

setUp();
whenTestsAreDefined(manageLifetimes);
