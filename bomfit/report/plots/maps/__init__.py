"""The figures that show the sky: where a spin pole may lie."""
