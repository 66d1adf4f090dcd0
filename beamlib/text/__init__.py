"""Numbers, tables and caveats as text, which the library itself reads or prints."""
