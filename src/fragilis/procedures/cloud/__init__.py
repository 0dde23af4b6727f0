"""Cloud analysis: each record once (Miano 2017, 3.2)."""
