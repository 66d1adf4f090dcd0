// The file's contents, which build.py has compressed piece by piece.

/** @param {string} name */
export function hasChunk(name) {
  return document.getElementById(name) !== null;
}

/** @param {string} name */
export function unpacked(name) {
  const letters = atob(document.getElementById(name)?.textContent ?? "");
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
  // Not through a Blob, which Safari cannot read in a page that was opened from disk.
  const inflater = new DecompressionStream("deflate");
  const writer = inflater.writable.getWriter();
  writer.write(bytes);
  writer.close();
  return new Response(inflater.readable).text();
}

/** @param {string} name */
export async function unpackedJson(name) {
  return JSON.parse(await unpacked(name));
}
