// Squares 256 numbers through WebGPU, and prints them with the adapter's name.
const count = 256;
const adapter = await navigator.gpu.requestAdapter();
const device = await adapter.requestDevice();
const module = device.createShaderModule({
  code: `
    @group(0) @binding(0) var<storage, read_write> squares: array<u32>;
    @compute @workgroup_size(64)
    fn main(@builtin(global_invocation_id) id: vec3u) { squares[id.x] = id.x * id.x; }`,
});
const pipeline = device.createComputePipeline({ layout: "auto", compute: { module } });
const results = device.createBuffer({ size: 4 * count, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
const readable = device.createBuffer({ size: 4 * count, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
const entries = [{ binding: 0, resource: { buffer: results } }];

const encoder = device.createCommandEncoder();
const pass = encoder.beginComputePass();
pass.setPipeline(pipeline);
pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
pass.dispatchWorkgroups(count / 64);
pass.end();
encoder.copyBufferToBuffer(results, 0, readable, 0, 4 * count);
device.queue.submit([encoder.finish()]);

await readable.mapAsync(GPUMapMode.READ);
const squares = [...new Uint32Array(readable.getMappedRange())];
console.log(JSON.stringify({ adapter: adapter.info.description, squares }));
