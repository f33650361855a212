"""The commands that look into machines, convert them and run algorithms on them."""
