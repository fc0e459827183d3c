"""A register's form, filters and table, made from its declaration."""
