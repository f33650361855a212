"""The one reader of users' text and tables, and writes that are whole or not at all."""
