const cookieParser = require('cookie-parser');
const express = require('express');
const multer = require('multer');
const { findBySession, saveAvatar } = require('./users');

const app = express().use(cookieParser());

app.post('/avatar', multer().single('picture'), async (request, response) => {
  const user = await findBySession(request.cookies.session);
  if (!user) return response.status(401).json({ error: 'Sign in first.' });

  const scan = await fetch('https://scanner.example.com/check', { method: 'POST', body: request.file.buffer });
  if (!(await scan.json()).clean) return response.status(422).json({ error: 'Rejected.' });

  const id = await saveAvatar(user.id, request.file.originalname);
  response.status(201).location(`/avatars/${id}`).cookie('avatar', id).json({ id });
});

module.exports = app;
