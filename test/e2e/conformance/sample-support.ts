// What the files in samples/ share.

/** The sandbox's token `ui` is a person who may not manage people. */
export const ADMIN = 'admin-key';

/** Reads a list, which the reply holds under `name`, and keeps the records whose `field` is `value`. */
export const listed =
  (path, name, field = 'key', value = 'sample') =>
  async (project) => {
    const reply = await project.ui('GET', path, undefined, ADMIN);
    return (name ? reply[name] : reply).filter((record) => record[field] === value);
  };

export const replace = (path, value) => [{ op: 'replace', path, value }];
