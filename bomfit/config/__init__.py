"""Run configs: settings for all objects, and overrides for each. docs/configs.md describes them."""

from bomfit.config.layers import Config
from bomfit.config.reading import load_config, load_objects

__all__ = ["Config", "load_config", "load_objects"]
