"""From a Hydra configuration to saved, tracked and compared runs."""
