"""The layouts of tables: what their columns are, by their headers and by their cells."""
