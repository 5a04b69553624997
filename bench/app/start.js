/** Loads the service, and nothing more. */
require('supertest');
require('./server');
require('./report')();
