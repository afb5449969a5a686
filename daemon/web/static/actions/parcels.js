// Groups files into uploads. A loose file goes as it is. A folder goes as zip files, in which the
// daemon tells the spectra from the rest as it does in a watched folder.

import { zip } from "./zip.js";

const PARCEL_BYTES = 16e6; // so that the first results of a plate come soon
const PARCEL_FILES = 5000;
const BRUKER_RAW = /(^|\/)(fid|acqus?)$/i;
const ARCHIVE = /\.zip$/i; // goes by itself, since a zip file within another is not read
const NEVER_READ = /(^|\/)(\.[^/]*|1r|procs?)(\/|$)/i; // hidden, or Bruker's processed copy

// Each parcel has a `name`, the `modified` time in ms, its `size` and a function for its `body`.
export function parcels(members, limitBytes) {
  const [found, folders] = [[], new Map()];
  for (const { path, file } of members) {
    const [top, ...rest] = path.split("/");
    const [name, inside] = rest.length ? [top, rest.join("/")] : ["spot", top];
    if (rest.length && NEVER_READ.test(inside)) continue;
    if (ARCHIVE.test(inside) || !(rest.length || BRUKER_RAW.test(top))) {
      const { lastModified: modified, size } = file;
      found.push({ name: file.name, modified, size, body: () => file });
    } else {
      if (!folders.has(name)) folders.set(name, []);
      folders.get(name).push({ path: inside, file });
    }
  }
  for (const [name, inside] of folders) {
    for (const part of split(inside, Math.min(PARCEL_BYTES, limitBytes / 2))) {
      const modified = Math.max(...part.map(({ file }) => file.lastModified));
      found.push({ name: `${name}.zip`, modified, size: bytesOf(part), body: () => zip(part) });
    }
  }
  return found;
}

const bytesOf = (members) => members.reduce((sum, { file }) => sum + file.size, 0);

// Never between the files of one Bruker run.
function split(members, roomBytes) {
  const runOf = (path) => path.replace(/(^|\/)(pdata\/.*|[^/]*)$/i, "");
  const runs = new Set(
    members.filter(({ path }) => BRUKER_RAW.test(path)).map((m) => runOf(m.path)),
  );
  const groups = new Map();
  members.sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
  for (const member of members) {
    const key = runs.has(runOf(member.path)) ? runOf(member.path) : member.path;
    groups.set(key, [...groups.get(key) ?? [], member]);
  }
  const parts = [];
  for (const group of groups.values()) {
    const last = parts.at(-1);
    const fits = last?.length < PARCEL_FILES && bytesOf(last) + bytesOf(group) <= roomBytes;
    if (fits) last.push(...group);
    else parts.push(group);
  }
  return parts;
}
