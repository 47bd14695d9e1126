// A three.js scene: textured PBR materials, an environment map, a shadow, and bloom.
import { measure, scaled } from './harness.js';

// The renderer expects a page's animation loop and canvas, though it draws to a render target here.
let nextAnimationFrame = () => {};
globalThis.self = { requestAnimationFrame: (callback) => (nextAnimationFrame = callback), cancelAnimationFrame() {} };
const THREE = await import('three/webgpu');
const { pass } = await import('three/tsl');
const { bloom } = await import('three/addons/tsl/display/BloomNode.js');

// Rows of 64 pixels are read back without padding.
const [width, height] = [64 * scaled(15, 2), scaled(540, 2)];
const canvas = { width, height, style: {}, getContext: () => ({ configure() {} }) };
const renderer = new THREE.WebGPURenderer({ canvas });
await renderer.init();
renderer.setSize(width, height, false);
renderer.shadowMap.enabled = true;
renderer.toneMapping = THREE.ACESFilmicToneMapping;

function pattern(size, texelAt, properties) {
  const texels = new Uint8Array(4 * size * size);
  for (let i = 0; i < size * size; ++i) texels.set([...texelAt((i % size) / size, i / size / size), 255], 4 * i);
  return Object.assign(new THREE.DataTexture(texels, size, size), {
    magFilter: THREE.LinearFilter,
    minFilter: THREE.LinearMipmapLinearFilter,
    wrapS: THREE.RepeatWrapping,
    wrapT: THREE.RepeatWrapping,
    generateMipmaps: true,
    needsUpdate: true,
  }, properties);
}

const wave = (turns) => 128 + 100 * Math.sin(2 * Math.PI * turns);
const colorSpace = THREE.SRGBColorSpace;
const map = pattern(512, (u, v) => [wave(4 * u), wave(3 * v), wave(5 * (u + v))], { colorSpace });
const normalMap = pattern(256, (u, v) => [64 + wave(8 * u) / 2, 64 + wave(8 * v) / 2, 255]);

const scene = new THREE.Scene();
scene.background = new THREE.Color(0x203040);
scene.environment = pattern(128, (u, v) => [wave(u) * v, 200 * v, 60 + 190 * v],
  { colorSpace, mapping: THREE.EquirectangularReflectionMapping });

function add(geometry, material, x, y, z) {
  const mesh = new THREE.Mesh(geometry, new THREE.MeshStandardMaterial(material));
  mesh.position.set(x, y, z);
  scene.add(Object.assign(mesh, { castShadow: true, receiveShadow: true }));
}

add(new THREE.BoxGeometry(24, 0.2, 24), { map, normalMap, roughness: 0.8 }, 0, -0.1, 0);
const shapes = [new THREE.SphereGeometry(0.7, 32, 16), new THREE.TorusKnotGeometry(0.45, 0.16, 64, 12)];
for (let i = 0; i < 25; ++i) {
  const glow = { emissive: 0xff8030, emissiveIntensity: i % 8 ? 0 : 3 };
  add(shapes[i % 2], { map, normalMap, roughness: 0.3 + 0.025 * i, metalness: (i % 3) / 2, ...glow },
    2 * (i % 5) - 4, 0.8, 2 * Math.floor(i / 5) - 4);
}

const sun = new THREE.DirectionalLight(0xffffff, 3);
sun.position.set(6, 10, 4);
sun.castShadow = true;
sun.shadow.normalBias = 0.05;
sun.shadow.mapSize.set(1024, 1024);
Object.assign(sun.shadow.camera, { left: -8, right: 8, top: 8, bottom: -8 });
scene.add(sun);

const camera = new THREE.PerspectiveCamera(45, width / height, 0.5, 50);
camera.position.set(2, 6, 9);
camera.lookAt(0, 0, 0);

const color = pass(scene, camera).getTextureNode();
const pipeline = new THREE.RenderPipeline(renderer, color.add(bloom(color, 0.4, 0.3, 0.8)));
const target = new THREE.RenderTarget(width, height, { depthBuffer: false });
const { device } = renderer.backend;
await measure(device, async () => {
  // Passes and shadow maps are drawn once in an animation frame.
  nextAnimationFrame(performance.now());
  renderer.setRenderTarget(target);
  pipeline.render();
  await device.queue.onSubmittedWorkDone();
}, () => renderer.readRenderTargetPixelsAsync(target, 0, 0, width, height), width);
