"""The engines that answer queries."""
