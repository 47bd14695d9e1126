#pragma once

#include "icd/object.hpp"
#include "queries/pool.hpp"

namespace weir::icd {

class QueryPool : public Object<QueryPool, VkQueryPool>, public queries::Pool {
 public:
  explicit QueryPool(const VkQueryPoolCreateInfo& info)
      : Pool(info.queryType, info.pipelineStatistics, info.queryCount) {}
};

}  // namespace weir::icd
