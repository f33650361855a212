"""Shards that are not completed: each n-gram is in just one. They serve one machine."""
