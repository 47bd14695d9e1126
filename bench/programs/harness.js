// What the WebGPU programs share. They are called with: OUTPUT SCALE WARM_UP_MS TIMED_MS [ARGUMENT].
import { writeFileSync } from 'node:fs';
import { create, globals } from 'webgpu';

const [output, ...words] = process.argv.slice(2);
const [factor, warmUpMilliseconds, timedMilliseconds] = words.map(Number);
export const argument = words[3];

Object.assign(globalThis, globals);
const gpu = create(['backend=vulkan']);
Object.defineProperty(globalThis, 'navigator', { value: { gpu, userAgent: '' }, configurable: true });

/** Scales one of `dimensions` counts whose product is the work. */
export function scaled(count, dimensions) {
  return Math.max(1, Math.round(count * factor ** (1 / dimensions)));
}

async function repeat(frame, milliseconds) {
  const times = [];
  for (const start = performance.now(); !times.length || performance.now() - start < milliseconds;) {
    const before = performance.now();
    await frame();
    times.push(performance.now() - before);
  }
  return times;
}

/** Prints the device and the steady frames' times, writes what `read` gives, and ends the process. */
export async function measure(device, frame, read, width = 0) {
  device.pushErrorScope('validation');
  await frame();
  await repeat(frame, warmUpMilliseconds);
  const times = await repeat(frame, timedMilliseconds);
  writeFileSync(output, await read());
  const error = await device.popErrorScope();
  if (error) throw new Error(error.message);
  const { device: name, description } = device.adapterInfo;
  console.log(JSON.stringify({ device: `${name} ${description}`, times, width }));
  // Dawn keeps Node's event loop alive.
  process.exit(0);
}
