"""Run configs: settings for all objects, and overrides for each. docs/configs.md describes them."""

from bomfit.config.layers import Config
from bomfit.config.loading import load_batch, load_config

__all__ = ["Config", "load_batch", "load_config"]
