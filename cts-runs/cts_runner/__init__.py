"""Runs the Vulkan CTS on a driver and compares the outcome with what is checked in."""
