#include "bench/catalog.hpp"

#include <array>

namespace weir::bench {
namespace {

using enum OutputKind;
using enum Layering;

template <auto Measure, auto Argument>
constexpr auto kWith = [](Scale scale) { return Measure(scale, Argument); };

constexpr auto kWorkloads = std::to_array<Workload>({
    {"memcpy", "limit", Floats, copyParticleBytes, "memcpy of the particles' bytes on all cores"},
    {"particles", "capture", Floats, captureParticles, "2 M particles, 32 bytes in and out"},
    {"skinning", "capture", Floats, captureSkinning, "522 k indexed triangles, four-bone skinning"},
    {"geometry", "capture", Floats, captureGeometry, "300 k points that emit 0 to 4 triangles each"},
    {"tessellation", "capture", Floats, captureTessellation, "1,000 quad patches at level 16, 40 a draw"},
    {"capture-draws", "capture", Floats, captureSmallDraws, "20,000 draws of 4 triangles"},
    {"capture-paused", "capture-mixed", Floats, capturePausedDraws, "5,000 draws of 12 triangles, a pause after each"},
    {"capture-restart", "capture-mixed", Floats, captureRestartedStrips, "20,000 strips in one draw, with restart"},
    {"capture-drawn", "capture-mixed", Floats, captureAndDrawPoints, "720p, 500 k points that are also drawn"},
    {"small-triangles", "render", Pixels, renderSmallTriangles, "1080p, 1 M textured, lit triangles"},
    {"depth-layers", "render", Pixels, kWith<renderDepthLayers, Opaque>,
     "1080p, four depth-tested layers of a lit mesh"},
    {"msaa", "render", Pixels, kWith<renderMultisampled, Opaque>, "1080p, 79 k lit triangles, 4x MSAA with resolve"},
    {"blend", "render", Pixels, renderBlendedLayers, "1080p, four blended, trilinear full-screen layers"},
    {"quad-draws", "render", Pixels, kWith<renderSmallDraws, Opaque>, "1080p, 20,000 draws of one small textured quad"},
    {"ray-march", "render", Pixels, renderRayMarch, "540p, a fragment shader with a divergent loop"},
    {"matrix", "render", Floats, multiplyMatrices, "384 x 384 matrix product in shared memory"},
    {"depth-layers-sorted", "overdraw", Pixels, kWith<renderDepthLayers, FrontToBack>, "depth-layers, front to back"},
    {"depth-layers-blended", "overdraw", Pixels, kWith<renderDepthLayers, Blended>, "depth-layers, blended"},
    {"msaa-sorted", "overdraw", Pixels, kWith<renderMultisampled, FrontToBack>, "msaa, front to back"},
    {"msaa-blended", "overdraw", Pixels, kWith<renderMultisampled, Blended>, "msaa, blended"},
    {"quad-draws-blended", "overdraw", Pixels, kWith<renderSmallDraws, Blended>, "quad-draws, blended"},
    {"panels", "engine", Pixels, renderPanels, "1080p, 100 large untextured, blended panels"},
    {"overlay", "engine", Pixels, renderOverlay, "1080p, one texture blended 1:1 over the target"},
    {"g-buffer", "engine", Pixels, renderGBuffer, "720p, three attachments from sRGB and linear textures"},
    {"anisotropic", "engine", ScenePixels, renderAnisotropic, "720p, terrain with 16x anisotropy"},
    {"shadows", "engine", Pixels, renderShadows, "720p, a 2048 x 2048 shadow map read with 3 x 3 comparisons"},
    {"materials", "engine", Pixels, renderMaterials, "720p, GGX shading with seven lights, shadows, a cube map"},
    {"cutouts", "engine", Pixels, renderCutouts, "720p, 2,000 overlapping, depth-tested sRGB sprites that discard"},
    {"points", "engine", Pixels, renderPoints, "720p, 500 k blended points"},
    {"blur", "engine", Pixels, blurHalfFloats, "720p, a separable blur of half floats, nine taps each way"},
    {"sharpen", "engine", Pixels, sharpenImage, "720p, a 3 x 3 compute kernel from texelFetch to a storage image"},
    {"mipmaps", "engine", Pixels, blitMipmaps, "the mip levels of a 2048 x 2048 sRGB image, by blits"},
    {"state-changes", "engine", Pixels, renderStateChanges, "5,000 draws, each with a new pipeline, set and scissor"},
    {"upload-bc7", "upload", Pixels, uploadCompressed, "a copy into a 2048 x 2048 BC7 image"},
    {"upload-plain", "upload", Pixels, uploadPlain, "a copy of as many bytes into an RGBA8 image"},
    {"draw-bc7", "upload", Pixels, renderCompressed, "720p, drawing with the BC7 image, magnified"},
    {"pipelines", "cold", Pixels, createPipelines, "20 new textured, lit pipelines, one draw each"},
    {"first-triangle", "cold", Pixels, startToFirstTriangle, "from vkCreateInstance to a triangle read back"},
    {"frames-1", "tiers", Pixels, kWith<startToFrame, 1>, "materials at 360p, from its pipelines to frame 1"},
    {"frames-10", "tiers", Pixels, kWith<startToFrame, 10>, "the same, to frame 10"},
    {"frames-100", "tiers", Pixels, kWith<startToFrame, 100>, "the same, to frame 100"},
});

}  // namespace

std::span<const Workload> allWorkloads() { return kWorkloads; }

}  // namespace weir::bench
