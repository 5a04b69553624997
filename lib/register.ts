/** `stubguard/register`: installs the load hook, for any runner. */
import './index';
import { install } from './hosts/node/install';

install();
