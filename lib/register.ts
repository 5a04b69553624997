/** `stubguard/register`: installs the load hook, for any runner. */
import './hosts/node/compile-cache';
import './index';
import { install } from './hosts/node/install';

install();
