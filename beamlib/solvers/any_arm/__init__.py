"""Any two-action arm: its indices, and the bound for a crowd of copies."""
