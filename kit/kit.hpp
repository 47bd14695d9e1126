// The whole kit. It favours short programs over fast ones: all memory is mapped, every image stays in
// VK_IMAGE_LAYOUT_GENERAL, and failures throw kit::Error.
#pragma once

#include "kit/buffer.hpp"
#include "kit/commands.hpp"
#include "kit/descriptor_set.hpp"
#include "kit/device.hpp"
#include "kit/image.hpp"
#include "kit/pipeline.hpp"
#include "kit/query_pool.hpp"
