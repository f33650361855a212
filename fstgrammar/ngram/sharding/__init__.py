"""Counts and models in shards, after Allauzen, Riley and Roark (2016)."""
