// One TensorFlow.js layer, from its call until its result is read.
import { argument, measure, scaled } from './harness.js';

// The back end looks for navigator.gpu as it loads.
const tf = await import('@tensorflow/tfjs-core');
await import('@tensorflow/tfjs-backend-webgpu');
if (!(await tf.setBackend('webgpu'))) throw new Error('TensorFlow.js has no WebGPU back end');

const random = (shape, seed) => tf.randomUniform(shape, -1, 1, 'float32', seed);
const layers = {
  product() {
    const size = 32 * scaled(16, 3);
    const [left, right] = [random([size, size], 1), random([size, size], 2)];
    return () => tf.matMul(left, right);
  },
  convolution() {
    const size = scaled(56, 2);
    const [image, filters] = [random([1, size, size, 64], 1), random([3, 3, 64, 64], 2)];
    return () => tf.conv2d(image, filters, 1, 'same');
  },
};

const layer = layers[argument]();
const backend = tf.backend();
let result;
await measure(backend.device, async () => {
  result?.dispose();
  result = layer();
  await result.data();
}, () => result.data());
