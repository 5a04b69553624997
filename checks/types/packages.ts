/** What users write against the types of real packages. */
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import http from 'node:http';
import { SQSClient } from '@aws-sdk/client-sqs';
import axios from 'axios';
import type { Request, Response } from 'express';
import { Redis } from 'ioredis';
import _ from 'lodash';
import { Collection, MongoClient } from 'mongodb';
import { Controller, fake, fakeAll, is, patch, patchMethod, spy, stub, stubAll, stubFunc } from 'stubguard';

declare const redis: Redis;
const ctrl = new Controller();

ctrl.expect(redis).set('key', 'value').resolves('OK');
ctrl.expect(redis).set('key', 'value', 'EX', 60).resolves('OK');
ctrl.expect(redis).on('ready', is.any());
ctrl.expect(redis).hset('key', is.like({ a: 1 })).resolves(1);
patchMethod(Redis, 'get', async () => 'cached').stub(redis, 'status', 'ready').stub(redis, 'retryAttempts', 1);
fakeAll(Redis).get.withArgs('key').resolves(null);
fake(redis, 'set').withArgs('key', 'value').resolves('OK');
fake(redis, '_connect');
// @ts-expect-error a result of another type
ctrl.expect(redis).get('key').resolves(5);

fake(axios, 'get').resolves({ data: 1 });
fakeAll(axios).post.rejects(new Error('down'));
stub(axios, 'get', async (url) => ({ data: url })).stubAll(axios.defaults, { baseURL: 'x', timeout: 1 });
ctrl.expect(axios).post('/users', is.like({ name: 'Ada' }), is.like({ timeout: 1 })).resolves({ data: 1 });
// @ts-expect-error an option that does not exist
ctrl.expect(axios).get('/users', is.like({ timeuot: 1 }));

const response = ctrl.mock<Response>('response');
ctrl.expect(response).status(404).returns(response);
ctrl.expect(response).json(is.like({ error: is.regex(/found/) }));
ctrl.expect(ctrl.mock<Request>()).get('host').returns('example.test');

stubFunc(_, 'random', 4).stub(_, 'now', () => 0).patch(_.debounce, (fn) => Object.assign(fn, { cancel() {}, flush() {} }));
fakeAll(_).uniqueId.returns('1');

patchMethod(SQSClient, 'send', async () => ({ MessageId: '1', $metadata: {} }));
fake(SQSClient.prototype, 'send').resolves({ MessageId: '1' });

fake(Collection, 'findOne').resolves(null);
fake(MongoClient, 'static connect').resolves(ctrl.mock(MongoClient));
patchMethod(Collection, 'get collectionName', () => 'users');
ctrl.expect(ctrl.mock<Collection<{ name: string }>>()).findOne({ name: is.any() }).resolves(null);

patch(execSync, () => Buffer.from('out')).stub(process.stdout, 'write', () => true).stub(process, 'kill', () => true);
stubAll(console, { log: () => {}, error: fake() }).stub(globalThis, 'fetch', async () => new globalThis.Response('x'));
fake(fs, 'readdirSync').returns(['a.txt']);
fake(fs, 'readFile').yields(null, 'text');
fake(fs.promises, 'readFile').resolves('text');
fake(fs.promises, 'readdir').resolves(['a.txt']);
stub(fs.promises, 'readdir', async () => ['a.txt']).stub(fs, 'readFile', (_path, done) => void done);
fake(process, 'on').withArgs('SIGTERM');
spy(http, 'request').calledWith('http://example.test');
spy(globalThis, 'setTimeout').calledOnce satisfies boolean;
