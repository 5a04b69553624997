exports.findBySession = async () => {
  throw new Error('The database is not reachable.');
};

exports.saveAvatar = async () => {
  throw new Error('The database is not reachable.');
};
