/** `stubguard/register`: installs the load hook, for any runner. */
import './index';
import { install } from './loader/install';

install();
