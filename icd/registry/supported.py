"""The one table of Weir's extensions and features. Limits and other properties are in icd/device/properties.cpp."""

from dataclasses import dataclass

CORE_VERSIONS = ["VK_VERSION_1_0", "VK_VERSION_1_1", "VK_VERSION_1_2", "VK_VERSION_1_3"]

EXTENSIONS = """
    VK_KHR_16bit_storage
    VK_KHR_8bit_storage
    VK_KHR_bind_memory2
    VK_KHR_buffer_device_address
    VK_KHR_copy_commands2
    VK_KHR_create_renderpass2
    VK_KHR_dedicated_allocation
    VK_KHR_depth_stencil_resolve
    VK_KHR_descriptor_update_template
    VK_KHR_device_address_commands
    VK_KHR_device_group
    VK_KHR_device_group_creation
    VK_KHR_draw_indirect_count
    VK_KHR_driver_properties
    VK_KHR_dynamic_rendering
    VK_KHR_external_fence
    VK_KHR_external_fence_capabilities
    VK_KHR_external_memory
    VK_KHR_external_memory_capabilities
    VK_KHR_external_semaphore
    VK_KHR_external_semaphore_capabilities
    VK_KHR_format_feature_flags2
    VK_KHR_get_memory_requirements2
    VK_KHR_get_physical_device_properties2
    VK_KHR_get_surface_capabilities2
    VK_KHR_image_format_list
    VK_KHR_imageless_framebuffer
    VK_KHR_maintenance1
    VK_KHR_maintenance2
    VK_KHR_maintenance3
    VK_KHR_maintenance4
    VK_KHR_maintenance5
    VK_KHR_map_memory2
    VK_KHR_multiview
    VK_KHR_pipeline_library
    VK_KHR_push_descriptor
    VK_KHR_relaxed_block_layout
    VK_KHR_sampler_mirror_clamp_to_edge
    VK_KHR_separate_depth_stencil_layouts
    VK_KHR_shader_atomic_int64
    VK_KHR_shader_draw_parameters
    VK_KHR_shader_float16_int8
    VK_KHR_shader_float_controls
    VK_KHR_shader_integer_dot_product
    VK_KHR_shader_non_semantic_info
    VK_KHR_shader_subgroup_extended_types
    VK_KHR_shader_terminate_invocation
    VK_KHR_spirv_1_4
    VK_KHR_storage_buffer_storage_class
    VK_KHR_surface
    VK_KHR_swapchain
    VK_KHR_swapchain_mutable_format
    VK_KHR_synchronization2
    VK_KHR_timeline_semaphore
    VK_KHR_uniform_buffer_standard_layout
    VK_KHR_variable_pointers
    VK_KHR_vulkan_memory_model
    VK_KHR_xcb_surface
    VK_KHR_xlib_surface
    VK_KHR_zero_initialize_workgroup_memory
    VK_EXT_4444_formats
    VK_EXT_attachment_feedback_loop_layout
    VK_EXT_border_color_swizzle
    VK_EXT_color_write_enable
    VK_EXT_conditional_rendering
    VK_EXT_custom_border_color
    VK_EXT_debug_utils
    VK_EXT_depth_clip_control
    VK_EXT_depth_clip_enable
    VK_EXT_descriptor_indexing
    VK_EXT_extended_dynamic_state
    VK_EXT_extended_dynamic_state2
    VK_EXT_extended_dynamic_state3
    VK_EXT_graphics_pipeline_library
    VK_EXT_headless_surface
    VK_EXT_host_query_reset
    VK_EXT_image_robustness
    VK_EXT_index_type_uint8
    VK_EXT_inline_uniform_block
    VK_EXT_line_rasterization
    VK_EXT_load_store_op_none
    VK_EXT_multi_draw
    VK_EXT_mutable_descriptor_type
    VK_EXT_non_seamless_cube_map
    VK_EXT_pipeline_creation_cache_control
    VK_EXT_pipeline_creation_feedback
    VK_EXT_primitive_topology_list_restart
    VK_EXT_primitives_generated_query
    VK_EXT_private_data
    VK_EXT_provoking_vertex
    VK_EXT_robustness2
    VK_EXT_sampler_filter_minmax
    VK_EXT_scalar_block_layout
    VK_EXT_separate_stencil_usage
    VK_EXT_shader_atomic_float
    VK_EXT_shader_demote_to_helper_invocation
    VK_EXT_shader_object
    VK_EXT_shader_stencil_export
    VK_EXT_shader_subgroup_ballot
    VK_EXT_shader_subgroup_vote
    VK_EXT_shader_viewport_index_layer
    VK_EXT_subgroup_size_control
    VK_EXT_texel_buffer_alignment
    VK_EXT_tooling_info
    VK_EXT_transform_feedback
    VK_EXT_vertex_attribute_divisor
    VK_EXT_vertex_input_dynamic_state
""".split()

# Weir has every feature of the versions and extensions above, except those that match one of these patterns.
MISSING_FEATURES = """
    sparse*
    shaderResourceResidency
    protectedMemory
    samplerYcbcrConversion
    bufferDeviceAddressCaptureReplay
    bufferDeviceAddressMultiDevice
    textureCompressionASTC_HDR
    smoothLines
    stippledSmoothLines
    extendedDynamicState3ColorBlendAdvanced
    extendedDynamicState3ConservativeRasterizationMode
    extendedDynamicState3Coverage*
    extendedDynamicState3ExtraPrimitiveOverestimationSize
    extendedDynamicState3RepresentativeFragmentTestEnable
    extendedDynamicState3SampleLocationsEnable
    extendedDynamicState3ShadingRateImageEnable
    extendedDynamicState3Viewport*
""".split()

# Debug messengers are the loader's.
MISSING_COMMANDS = ["vk*DebugUtilsMess*"]


@dataclass(frozen=True)
class NewerExtension:
    """A device extension that base/vulkan.hpp declares, for registries that do not know it."""

    commands: str
    chained_structs: str = ""
    feature_struct: str = ""  # It holds one feature.
    shares_commands_of: str = ""


NEWER_EXTENSIONS = {
    "VK_KHR_device_address_commands": NewerExtension(
        commands="""
            vkCmdBeginConditionalRendering2EXT vkCmdBeginTransformFeedback2EXT vkCmdBindIndexBuffer3KHR
            vkCmdBindTransformFeedbackBuffers2EXT vkCmdBindVertexBuffers3KHR vkCmdCopyImageToMemoryKHR
            vkCmdCopyMemoryKHR vkCmdCopyMemoryToImageKHR vkCmdCopyQueryPoolResultsToMemoryKHR
            vkCmdDispatchIndirect2KHR vkCmdDrawIndexedIndirect2KHR vkCmdDrawIndexedIndirectCount2KHR
            vkCmdDrawIndirect2KHR vkCmdDrawIndirectByteCount2EXT vkCmdDrawIndirectCount2KHR
            vkCmdEndTransformFeedback2EXT vkCmdFillMemoryKHR vkCmdUpdateMemoryKHR""",
        chained_structs="VkMemoryRangeBarriersInfoKHR",
        feature_struct="VkPhysicalDeviceDeviceAddressCommandsFeaturesKHR",
    ),
    "VK_KHR_maintenance5": NewerExtension(
        commands="""
            vkCmdBindIndexBuffer2KHR vkGetDeviceImageSubresourceLayoutKHR vkGetImageSubresourceLayout2KHR
            vkGetRenderingAreaGranularityKHR""",
        chained_structs="VkPhysicalDeviceMaintenance5PropertiesKHR VkPipelineCreateFlags2CreateInfoKHR",
        feature_struct="VkPhysicalDeviceMaintenance5FeaturesKHR",
    ),
    "VK_KHR_map_memory2": NewerExtension(commands="vkMapMemory2KHR vkUnmapMemory2KHR"),
    "VK_EXT_shader_object": NewerExtension(
        commands="vkCmdBindShadersEXT vkCreateShadersEXT vkDestroyShaderEXT vkGetShaderBinaryDataEXT",
        chained_structs="VkPhysicalDeviceShaderObjectPropertiesEXT",
        feature_struct="VkPhysicalDeviceShaderObjectFeaturesEXT",
        shares_commands_of="""
            VK_EXT_extended_dynamic_state VK_EXT_extended_dynamic_state2 VK_EXT_extended_dynamic_state3
            VK_EXT_vertex_input_dynamic_state""",
    ),
}
