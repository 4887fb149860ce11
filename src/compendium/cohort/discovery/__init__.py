"""From a study to the inventory of its recordings, before any is opened."""
