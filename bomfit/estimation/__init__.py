"""Least squares, outliers, linking, the raster and pole statistics. No files, no printing."""
