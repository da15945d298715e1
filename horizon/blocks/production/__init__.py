"""Routes, bills of materials, resources and crews."""
