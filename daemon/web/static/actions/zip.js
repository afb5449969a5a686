// Packs files into a zip archive, uncompressed. The same files always give the same bytes.

const UTF8_FLAG = 0x800;
const FIRST_DAY = 0x21; // 1 January 1980, as MS-DOS counts
const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
  return value;
});

function crc32(bytes) {
  let crc = ~0;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

const two = (value) => [value & 0xff, (value >>> 8) & 0xff];
const four = (value) => [...two(value), ...two(value >>> 16)];
const record = (...fields) => Uint8Array.from(fields.flat());

// `members` are { path, file }, fewer than 65,536 and under 4 GB together.
export async function zip(members) {
  const [contents, directory] = [[], []];
  let [offset, directoryBytes] = [0, 0];
  for (const { path, file } of members) {
    const name = [...new TextEncoder().encode(path)];
    const data = new Uint8Array(await file.arrayBuffer());
    const shared = [
      ...[20, UTF8_FLAG, 0, 0, FIRST_DAY].flatMap(two), // version, flags, method, time, date
      ...[crc32(data), data.length, data.length].flatMap(four),
      ...[name.length, 0].flatMap(two),
    ];
    const header = record(four(0x04034b50), shared, name);
    const entry = record(four(0x02014b50), two(20), shared, Array(10).fill(0), four(offset), name);
    contents.push(header, data);
    directory.push(entry);
    offset += header.length + data.length;
    directoryBytes += entry.length;
  }
  const count = two(members.length);
  const end = record(four(0x06054b50), four(0), count, count, four(directoryBytes), four(offset));
  return new Blob([...contents, ...directory, end, record(two(0))]);
}
