/** `stubguard/register`: installs the load hook, for any runner. */
import './index';
import './sql';
import { install, surviveCacheClearing } from './loader/install';

install();
surviveCacheClearing();
